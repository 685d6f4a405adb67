// From the bottom up. Only the fills answer the pointer. Each pane costs a blend a frame where there is no GPU.
const PANES = ["fills", "density", "streets", "borders", "names", "labels"];

const map = folium_map, frame = document.querySelector(".frame");
const data = JSON.parse(document.getElementById("layers").textContent);
PANES.forEach((name, i) => {
  Object.assign(map.createPane(name).style, { zIndex: 410 + i, pointerEvents: "none" });
});

const views = Object.fromEntries(Object.entries(data.views).map(([key, view]) => [key, new Districts(map, key, view)]));
const layers = overlays(data, views);
const streets = data.streets && new Streets(data.streets);
const stations = decode(data.stations.shapes);
const highlights = { hovered: outline([], { color: INK, weight: 2.6 }), selected: outline([], { color: INK, weight: 4 }) };
const state = { view: views.plan, hovered: null, selected: null };
const isChecked = (name, value) => document.querySelector(`[name=${name}][value=${value}]`)?.checked ?? false;

if (streets) {
  layers.streets = L.layerGroup([
    new Sheet((context, view) => streets.draw(context, view), "streets"),
    new Sheet((context, view) => drawStreetNames(context, view, streets, state.view.boxes), "names"),
  ]);
}

function fitWhole() {
  const [side, top, bottom] = isOnPaper() ? [12, 12, 26] : [Math.min(28, map.getSize().x / 40), 56, 30];
  const padding = { paddingTopLeft: [side, top], paddingBottomRight: [side, bottom] };
  map.fitBounds(views.plan.layer.getBounds(), { ...padding, animate: false });
}

const placeLabels = () => state.view.placeLabels(state.selected?.index, isChecked("layer", "stations") ? stations : []);

/** Make the map, the legend and the tables follow the switches. */
function applySwitches() {
  const view = isChecked("view", "today") ? views.today : views.plan, changes = isChecked("view", "changes");
  const selectedName = state.selected && state.view.districts[state.selected.index].name;
  if (view !== state.view) state.view.layer.remove();
  state.view = view;
  map.getPane("fills").dataset.view = view.key;
  view.layer.addTo(map);
  map.getPane("labels").replaceChildren(...(isChecked("layer", "labels") ? [view.labels] : []));
  for (const part of all("[data-only]")) part.hidden = part.dataset.view !== view.key;
  const index = view.districts.findIndex(({ name }) => name === selectedName);
  select(index < 0 ? null : { view: view.key, index });
  for (const [name, layer] of Object.entries(layers)) {
    const on = isChecked("layer", name) || (changes && (name === "transfers" || name === "before"));
    on ? layer.addTo(map) : layer.remove();
    frame.classList.toggle(`shows-${name}`, on);
    for (const entry of all(`[data-legend=${name}]`)) entry.hidden = !on;
  }
  document.querySelector(".legend").hidden = !document.querySelector("[data-legend]:not([hidden])");
}

function highlight(kind, district) {
  state[kind] = district;
  mark(kind, district);
  highlights[kind].setLatLngs(district ? views[district.view].rings[district.index] : []).addTo(map).bringToFront();
}

function hover(district) {
  if (!isSame(district, state.hovered)) highlight("hovered", district);
}

function select(district) {
  highlight("selected", district);
  frame.classList.toggle("has-selection", district !== null);
  const caption = views.today ? { plan: "proposed", today: all("[name=view][value=today] + span")[0].textContent.toLowerCase() }[state.view.key] : "";
  showCard(district && state.view.districts[district.index], caption, () => select(null));
  placeLabels();
  placeCard();
  revealSelectedRow();
}

/** On the side of the map away from its district. */
function placeCard() {
  const centre = state.selected && state.view.fills[state.selected.index].getBounds().getCenter();
  const onRight = centre !== null && map.latLngToContainerPoint(centre).x > 0.55 * map.getSize().x;
  document.getElementById("card").classList.toggle("left", onRight);
}

function selectFromPanel(district) {
  if (isSame(district, state.selected)) return select(null);
  if (district.view !== state.view.key) document.querySelector(`[name=view][value=${district.view}]`).click();
  select(district);
  const bounds = state.view.fills[district.index].getBounds(), zoom = map.getBoundsZoom(bounds);
  if (zoom - map.getZoom() > 3 || !map.getBounds().contains(bounds)) map.setView(bounds.getCenter(), zoom - 1);
  frame.scrollIntoView({ block: "nearest" });
}

function followPointer({ originalEvent: { target, buttons }, latlng, containerPoint }) {
  if (buttons) return showTooltip(containerPoint, null, []);
  const district = districtAt(target), scale = 2 ** (map.getZoom() - GRID_ZOOM);
  const street = streets && map.hasLayer(layers.streets) && streets.nameAt(map.project(latlng, GRID_ZOOM), scale);
  hover(district);
  showTooltip(containerPoint, district && state.view.districts[district.index], [target.dataset?.note, street]);
}

function listen() {
  const panel = document.querySelector("main"), menu = document.querySelector(".layers");
  map.on("moveend", placeLabels).on("moveend", placeCard);
  map.on("mousemove", followPointer);
  map.on("mouseout zoomstart", () => showTooltip(null, null, []));
  map.on("mouseout", () => hover(null));
  map.on("click", ({ originalEvent }) => {
    const district = districtAt(originalEvent.target);
    select(isSame(district, state.selected) ? null : district);
    menu.open = false;
  });
  for (const type of ["mouseover", "focusin"]) panel.addEventListener(type, ({ target }) => hover(districtAt(target)));
  for (const type of ["mouseleave", "focusout"]) panel.addEventListener(type, () => hover(null));
  panel.addEventListener("click", ({ target }) => districtAt(target) && selectFromPanel(districtAt(target)));
  document.querySelector(".controls").addEventListener("change", applySwitches);
  document.getElementById("whole").addEventListener("click", fitWhole);
  document.addEventListener("keydown", ({ key }) => {
    if (key !== "Escape") return;
    menu.open ? (menu.open = false) : select(null);
  });
  all(".listing").forEach(enableTable);
}

/** Paper always shows the whole area. The screen then gets its own view back. */
function listenForPrinting() {
  let onScreen;
  enablePrinting((onPaper) => {
    if (onPaper) onScreen = [map.getCenter(), map.getZoom()];
    hover(null);
    map.invalidateSize({ pan: false });
    onPaper ? fitWhole() : map.setView(...onScreen, { animate: false });
    map.eachLayer((layer) => layer instanceof Sheet && layer.redraw());
  });
}

// Leaflet gives each pane a renderer of its own, made with these options.
L.SVG.mergeOptions({ padding: SHEET_MARGIN });
map.getContainer().setAttribute("aria-label", "Map of the districts. Arrow keys pan; plus and minus zoom.");
map.attributionControl.setPrefix("Leaflet");
for (const credit of JSON.parse(document.getElementById("credits").textContent)) {
  map.attributionControl.addAttribution(element("span", {}, credit).innerHTML);
}
map.setMaxZoom(GRID_ZOOM);
fitWhole();
map.setMinZoom(Math.max(0, map.getZoom() - 3));
listen();
applySwitches();
listenForPrinting();
