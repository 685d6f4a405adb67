import { button, find, part, write } from "../page.js";
import { listing } from "../words.js";
/** @import { Editor } from "../editor.js" */

// In grid pixels, of about a quarter of a metre: far enough to reach the ground on both sides of a street.
const KERB_PIXELS = 24;
const HIGHLIGHT = "#b0127a";

/** The box that finds a street or a corner, marks it on the map, and says whose it is. */
export class Finder {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.input = find("street", HTMLInputElement);
    /** @type {StreetSearch | undefined} */
    this.search = undefined;
    /** @type {{title: string, units: number[]} | undefined} */
    this.found = undefined;
    this.marks = L.layerGroup().addTo(editor.stage.map);
    this.input.addEventListener("input", () => this.suggest());
    this.input.addEventListener("focus", () => this.found || this.suggest());
    // Safari gives a clicked button no focus, so the list would close before the click.
    part("places").addEventListener("mousedown", (event) => event.preventDefault());
    part("finder").addEventListener("keydown", (event) => this.press(event));
  }

  suggest() {
    this.search ??= new StreetSearch(this.editor.stage.streets?.named ?? []);
    const { places, note } = this.search.find(this.input.value);
    this.found = undefined;
    this.marks.clearLayers();
    part("answers").className = "suggesting";
    write(part("found"), note);
    part("places").replaceChildren(...places.map((place) => button(place.title, () => this.show(place, note))));
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const stops = [this.input, ...all("button", part("places"))];
    const at = stops.findIndex((stop) => stop === event.target);
    if (event.key === "ArrowDown") stops[at + 1]?.focus();
    else if (event.key === "ArrowUp") stops[at - 1]?.focus();
    else if (event.key === "Enter" && at === 0) {
      this.suggest();
      all("button", part("places"))[0]?.click();
    } else return;
    event.preventDefault();
  }

  /** @param {StreetPlace} place @param {string} note Why it is not quite what was asked for. */
  show({ title, lines, point }, note) {
    const { ground, stage } = this.editor;
    const paths = lines.map(({ path }) => Array.from({ length: path.length / 2 }, (_, i) => L.point(path[2 * i], path[2 * i + 1])));
    const steps = point ? [[point, point]] : paths.flatMap((path) => path.slice(1).map((end, i) => [path[i], end]));
    // A street that only ends at a district's border is not in that district.
    const inset = point ? steps : steps.map(([from, to]) => shortened(from, to));
    const units = [...new Set(inset.flatMap(([from, to]) => ground.brushed(from, to, point ? KERB_PIXELS : KERB_PIXELS / 4, KERB_PIXELS)))];
    const place = (/** @type {Point} */ { x, y }) => toLatLng(x, y);
    const style = { color: HIGHLIGHT, weight: 5, interactive: false };
    const mark = point ? L.circleMarker(place(point), { ...style, radius: 12, pane: "markerPane" }) : outline(paths.map((path) => path.map(place)), style);
    this.marks.clearLayers().addLayer(mark);
    this.found = { title: `${note} ${title}`.trim(), units };
    this.input.focus();
    part("answers").className = "";
    part("places").replaceChildren();
    if (units.length && !point) stage.zoomTo(units);
    else stage.fit(L.latLngBounds(steps.flat().map(place)));
    this.update();
  }

  update() {
    if (!this.found) return;
    const { labels, districts } = this.editor.draft;
    const own = [...new Set(this.found.units.map((unit) => labels[unit]))].sort((a, b) => a - b);
    const names = own.map((label) => districts[label].name);
    const where = own.length > 1 ? `districts ${listing(names)}` : own.length ? titleOf(districts[own[0]]) : "outside the districts";
    write(part("found"), `${this.found.title}: ${where}.`);
  }
}

/** @param {L.Point} from @param {L.Point} to */
function shortened(from, to) {
  const cut = to.subtract(from).multiplyBy(Math.min(0.5, KERB_PIXELS / from.distanceTo(to)));
  return [from.add(cut), to.subtract(cut)];
}
