import { UnitCanvas } from "./canvas.js";
import { enclosing } from "../plan/ground.js";
import { find, part } from "../page.js";
/** @import { Draft } from "../plan/draft.js" */
/** @import { Ground } from "../plan/ground.js" */

const PANES = ["fills", "streets", "borders", "names", "labels"];
const MOST_SAMPLED = 120;
const SMALLEST_SEEN_PIXELS = 30;
// The width of a typical unit at the closest that the map zooms by itself.
const CLOSEST_UNIT_PIXELS = 40;
const LEAST_TOOLS_PIXELS = 84;
const NO_SHAPES = "AA==";

/** The map and its layers. */
export class Stage {
  /** @param {Draft} draft @param {Ground} ground */
  constructor(draft, ground) {
    const { plan } = draft, options = { zoomSnap: 0, zoomDelta: 0.5, wheelPxPerZoomLevel: 90, maxZoom: GRID_ZOOM };
    const map = L.map("map", { ...options, zoomControl: false, keyboard: false, boxZoom: false, doubleClickZoom: false });
    this.map = map;
    this.draft = draft;
    this.ground = ground;
    this.selected = -1;
    PANES.forEach((name, i) => Object.assign(map.createPane(name).style, { zIndex: 410 + i, pointerEvents: "none" }));
    map.addControl(L.control.zoom({ position: "topright" })).addControl(L.control.scale());
    map.attributionControl.setPrefix("Leaflet");
    const asText = (/** @type {string} */ text) => new XMLSerializer().serializeToString(new Text(text));
    for (const credit of plan.credits) map.attributionControl.addAttribution(asText(credit));
    this.showWhole();
    map.setMinZoom(Math.max(0, map.getZoom() - 3));

    this.canvas = new UnitCanvas(map, draft, ground);
    // The map's own label placing, for districts whose shapes are drawn elsewhere.
    this.names = new Districts(map, "plan", { shapes: NO_SHAPES, districts: [] });
    this.stations = decode(plan.stations.shapes);
    this.streets = plan.streets && new Streets(plan.streets);
    this.pointed = outline([], { color: INK, weight: 2.2, noClip: true }).addTo(map);
    this.layers = this.overlays();
    map.getPane("labels")?.append(this.names.labels);
    map.on("moveend", () => this.placeNames());
    part("layers").addEventListener("change", () => this.applySwitches());
    map.getContainer().addEventListener("pointerdown", () => (find("layers", HTMLDetailsElement).open = false));
    part("whole").addEventListener("click", () => this.showWhole());
  }

  /** @returns {Record<string, L.Layer>} */
  overlays() {
    const { streets, names } = this, { lines, stations } = this.draft.plan;
    /** @param {string} text @param {L.PolylineOptions} style */
    const drawn = (text, style) => outline(decodeLatLngs(text).flat(), style);
    const sheets = streets && [
      new Sheet((pen, view) => streets.draw(pen, view), "streets"),
      new Sheet((pen, view) => drawStreetNames(pen, view, streets, names.boxes), "names"),
    ];
    return {
      streets: L.layerGroup(sheets ?? []),
      stations: stationMarkers(stations),
      divisions: drawn(lines.divisions, { color: INK, weight: 3.5 }),
      barriers: drawn(lines.barriers, { color: WARNING, weight: 4 }),
      links: drawn(lines.links, { color: "#8a1c7c", weight: 3, dashArray: "0.1 5" }),
      online: L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {
        maxZoom: GRID_ZOOM,
        attribution: "© OpenStreetMap contributors",
      }),
    };
  }

  applySwitches() {
    const { map, canvas } = this, isOn = (/** @type {string} */ name) => all(`[name=layer][value=${name}]:checked`).length > 0;
    for (const [name, layer] of Object.entries(this.layers)) {
      if (isOn(name)) layer.addTo(map);
      else layer.remove();
    }
    for (const entry of all("[data-legend]")) entry.hidden = !isOn(entry.dataset.legend ?? "");
    this.names.labels.hidden = !isOn("labels");
    canvas.showsBefore = isOn("before");
    canvas.opacity = isOn("online") ? 0.35 : 0.75;
    if (map.hasLayer(canvas)) canvas.redraw();
    else canvas.addTo(map);
  }

  /** The map's margins, of which the tools take the top one. */
  get padding() {
    const { bottom } = part("hint").getBoundingClientRect();
    const tools = Math.max(bottom - part("map").getBoundingClientRect().top, LEAST_TOOLS_PIXELS);
    return { paddingTopLeft: L.point(24, tools + 8), paddingBottomRight: L.point(24, 30) };
  }

  showWhole() {
    this.map.fitBounds(this.ground.bounds(this.ground.all), { ...this.padding, animate: false });
  }

  /** Show these units with some ground around them. @param {number[]} units */
  zoomTo(units) {
    this.fit(this.ground.bounds(units).pad(0.15));
  }

  /** @param {L.LatLngBounds} bounds */
  fit(bounds) {
    const closest = GRID_ZOOM + Math.log2(CLOSEST_UNIT_PIXELS / this.ground.grain);
    // Leaflet ignores a zoom that is asked for while another is being animated.
    this.map.fitBounds(bounds, { ...this.padding, maxZoom: Math.max(closest, this.map.getZoom()), animate: false });
  }

  /** Zoom only if they are out of sight, under the tools, or tiny. @param {number[]} units */
  reveal(units) {
    const { map } = this, bounds = units.length && this.ground.bounds(units);
    if (!bounds) return;
    const [corner, far] = [bounds.getNorthWest(), bounds.getSouthEast()].map((at) => map.latLngToContainerPoint(at));
    const isClear = map.getBounds().contains(bounds) && corner.y > this.padding.paddingTopLeft.y - 12;
    if (!isClear || corner.distanceTo(far) < SMALLEST_SEEN_PIXELS) this.zoomTo(units);
  }

  /** Outline the unit under the pointer or the keyboard's cursor, or none for -1. @param {number} unit */
  point(unit) {
    const path = (/** @type {Int32Array} */ ring) =>
      Array.from({ length: ring.length / 2 }, (_, i) => toLatLng(ring[2 * i], ring[2 * i + 1]));
    this.pointed.setLatLngs(this.ground.rings[unit]?.map(path) ?? []);
  }

  /** Name each district in the middle of its main piece. @param {number[][][]} pieces @param {number} selected */
  name(pieces, selected) {
    const { ground, draft, names } = this;
    const drawn = draft.live.filter((label) => pieces[label][0]?.some((unit) => ground.rings[unit].length));
    const ruler = element("canvas").getContext("2d");
    if (ruler) ruler.font = `700 100px ${getComputedStyle(document.body).fontFamily}`;
    const isFirst = !names.districts.length;
    names.districts = drawn.map((label) => {
      const anchor = this.anchor(pieces[label][0].filter((unit) => ground.rings[unit].length));
      return { ...draft.districts[label], anchor, facts: [], factsInMiles: [], periods: [], borders: [] };
    });
    names.fills = drawn.map((label) => L.rectangle(ground.bounds(pieces[label][0])));
    names.nameWidths = names.districts.map(({ name }) => (ruler?.measureText(name).width ?? 0) / 100);
    this.selected = drawn.indexOf(selected);
    this.placeNames();
    // Street names keep clear of these, but are too slow to draw again after every stroke.
    if (isFirst) this.map.eachLayer((layer) => layer instanceof Sheet && layer.options.pane === "names" && layer.redraw());
  }

  /**
   * Where a piece's name goes, and the room there: at its middle, unless there is much more room elsewhere.
   * @param {number[]} units @returns {[number, number, number]}
   */
  anchor(units) {
    const { ground, draft: { labels } } = this;
    /** @type {Point[]} */
    const border = [];
    for (const unit of units) {
      ground.across[unit].forEach((sides, r) => {
        const ring = ground.rings[unit][r];
        sides.forEach((other, i) => labels[other] !== labels[unit] && border.push({ x: ring[2 * i], y: ring[2 * i + 1] }));
      });
    }
    const posts = sample(border), places = sample(units).map((unit) => ground.centres[unit]);
    const room = (/** @type {Point} */ { x, y }) =>
      Math.sqrt(posts.reduce((least, post) => Math.min(least, (post.x - x) ** 2 + (post.y - y) ** 2), Infinity));
    const rooms = places.map(room), most = Math.max(...rooms);
    const { left, top, right, bottom } = enclosing(units.map((unit) => ground.boxes[unit]));
    const middle = { x: (left + right) / 2, y: (top + bottom) / 2 };
    const fits = room(middle) > 0.75 * most && units.some((unit) => ground.holds(unit, middle));
    const { x, y } = fits ? middle : places[rooms.indexOf(most)];
    return [x, y, most];
  }

  placeNames() {
    this.names.placeLabels(this.selected, this.stations);
  }
}

/** @template Item @param {Item[]} items */
function sample(items) {
  const step = Math.ceil(items.length / MOST_SAMPLED);
  return items.filter((_, i) => i % step === 0);
}
