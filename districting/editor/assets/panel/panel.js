import { Totals } from "../plan/draft.js";
import { find, part, write } from "../page.js";
import { amount, count, percent, signed } from "../words.js";
/** @import { Editor } from "../editor.js" */

const MOST_NAMED_BARS = 24, MOST_SPACED_BARS = 40, MOST_UNSEARCHED_ROWS = 30;
// Longer bars are cut off, so that the tolerance stays in sight.
const MOST_DOUBLINGS = 3;
const LEVEL_CHARACTERS = 40, LONGEST_BAR_NAME = 12;

/** The verdict, the chart and the table. */
export class Panel {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    /** The districts that the rows were made for. @type {District[]} */
    this.listed = [];
    /** @type {Map<number, {row: HTMLTableRowElement, bar: HTMLElement, shown: string}>} */
    this.entries = new Map();
    this.opened = new Totals(editor.draft, editor.draft.plan.labels).workloads;
    /** @type {Measure[]} */
    this.also = [];
    enableTable(part("listing"));
    part("panel").addEventListener("click", ({ target }) => {
      const label = districtAt(target)?.index;
      if (label === undefined || target instanceof HTMLInputElement) return;
      editor.select(label);
      editor.stage.reveal(editor.draft.unitsOf(label));
    });
  }

  update() {
    const { draft, totals, selected } = this.editor, { tolerance } = draft;
    if (this.listed !== draft.districts) this.list();
    // The scale moves in steps, so that most strokes move only their own bars.
    const least = Math.max(1.5 * tolerance, 0.1) / 100, doublings = Math.ceil(Math.log2(totals.furthest / least));
    const edge = Math.min(least * 2 ** Math.max(0, Math.min(doublings, MOST_DOUBLINGS)), Math.max(1, least));
    for (const [label, entry] of this.entries) {
      const workload = totals.workloads[label], off = totals.deviations[label], shown = `${workload} ${off} ${edge} ${tolerance}`;
      if (shown === entry.shown) continue;
      const change = workload - (this.opened[label] ?? 0), { row, bar } = entry;
      const gain = change ? signed(change, amount(Math.abs(change), totals.mean)) : "";
      const texts = [amount(workload, totals.mean), signed(off, percent(off)), gain];
      [workload, off, change].forEach((value, i) => {
        row.cells[i + 1].dataset.value = String(value);
        write(row.cells[i + 1], texts[i]);
      });
      for (const marked of [row, bar]) marked.classList.toggle("outside", totals.outside.includes(label));
      bar.title = `${draft.districts[label].name}: ${texts[0]} (${texts[1]})`;
      const height = 50 * Math.min(1, Math.abs(off) / edge);
      all("i", bar)[0].style.cssText = `height:${height}%;bottom:${off < 0 ? 50 - height : 50}%`;
      entry.shown = shown;
    }
    part("band").style.insetBlock = `${50 - tolerance / 2 / edge}%`;
    write(part("above"), signed(1, percent(edge)));
    write(part("below"), signed(-1, percent(edge)));
    write(part("mean"), amount(totals.mean));
    if (part("rows").querySelector(".selected") !== (this.entries.get(selected)?.row ?? null)) {
      mark("selected", selected < 0 ? null : { view: "plan", index: selected });
      revealSelectedRow();
    }
    this.judge();
    if (this.also.length) part("also").replaceChildren(...this.also.map((measure) => this.judgeAlso(measure)));
  }

  judge() {
    const { draft, totals, problems } = this.editor, { outside } = totals, within = `${draft.tolerance}% of the mean`;
    const moved = draft.labels.reduce((sum, label, unit) => sum + Number(label !== draft.plan.labels[unit]), 0);
    part("verdict").classList.toggle("unmet", outside.length > 0);
    const some = `${count(outside.length, "district")} ${outside.length > 1 ? "are" : "is"} not`;
    const ifApplied = this.editor.moves.proposal ? "If applied: " : "";
    write(part("headline"), `${ifApplied}${outside.length ? some : "Every district is"} within ${within}`);
    const mend = problems.length ? `${count(problems.length, "problem")} to mend before saving.` : "";
    const edits = moved ? ` ${count(moved, draft.plan.noun)} moved since opening.` : "";
    write(part("standing"), `Furthest: ${percent(totals.furthest)}.${edits}`);
    write(part("to-mend"), mend);
  }

  /** @param {Measure} measure */
  judgeAlso({ name, amounts, percent: limit }) {
    const { labels, districts, live } = this.editor.draft, sums = districts.map(() => 0);
    amounts.forEach((value, unit) => (sums[labels[unit]] += value));
    const mean = sums.reduce((sum, value) => sum + value) / live.length;
    const off = (/** @type {number} */ label) => sums[label] / mean - 1;
    const worst = live.reduce((a, b) => (Math.abs(off(b)) > Math.abs(off(a)) ? b : a));
    const isMet = Math.abs(off(worst)) <= limit / 100 + 1e-9, at = signed(off(worst), percent(off(worst)));
    const text = `Also ${name}: ${isMet ? "" : "not "}within ${limit}%. ${titleOf(districts[worst])} is at ${at}.`;
    return element("p", { className: isMet ? "" : "fault" }, text);
  }

  list() {
    const { draft } = this.editor, { live, districts } = draft, body = part("rows");
    const focused = districtAt(document.activeElement)?.index, order = all("tr", body).map((row) => Number(row.dataset.district));
    this.listed = districts;
    this.entries = new Map(live.map((label) => [label, { row: this.row(label), bar: this.bar(label), shown: "" }]));
    const sorted = all("[aria-sort]").length ? new Set([...order, ...live]) : live;
    body.replaceChildren(...[...sorted].flatMap((label) => this.entries.get(label)?.row ?? []));
    part("bars").replaceChildren(...[...this.entries.values()].map(({ bar }) => bar));
    const names = live.map((label) => districts[label].name), longest = Math.max(...names.map((name) => name.length));
    const named = live.length <= MOST_NAMED_BARS && longest <= LONGEST_BAR_NAME;
    part("bar-names").replaceChildren(...(named ? names : []).map((name) => element("span", {}, name)));
    part("bar-names").classList.toggle("upright", longest * live.length > LEVEL_CHARACTERS);
    part("chart").classList.toggle("dense", live.length > MOST_SPACED_BARS);
    const search = find("search", HTMLInputElement);
    search.hidden = live.length <= MOST_UNSEARCHED_ROWS && !search.value;
    part("listing").classList.toggle("long", live.length > MOST_UNSEARCHED_ROWS);
    search.dispatchEvent(new Event("input"));
    all(`[data-district="${focused}"] button`, body)[0]?.focus();
  }

  /** @param {number} label */
  row(label) {
    const { editor } = this, district = editor.draft.districts[label], name = element("button", { type: "button" }, district.name);
    const onclick = () => editor.commands.toggleLock(label), ariaLabel = `Lock ${district.name}`;
    const lock = element("input", { type: "checkbox", checked: district.locked, tabIndex: -1, ariaLabel, onclick });
    const cells = [element("th", { scope: "row" }, name), element("td"), element("td"), element("td"), element("td", {}, lock)];
    name.ariaPressed = "false";
    cells[4].dataset.value = String(Number(district.locked));
    return this.standingFor(label, element("tr", {}, ...cells));
  }

  /** @param {number} label */
  bar(label) {
    return this.standingFor(label, element("div", { className: "bar" }, element("i")));
  }

  /** @template {HTMLElement} Made @param {number} label @param {Made} made */
  standingFor(label, made) {
    made.dataset.district = String(label);
    made.style.setProperty("--colour", this.editor.draft.districts[label].colour);
    return made;
  }
}
