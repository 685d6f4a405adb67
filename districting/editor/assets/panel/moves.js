import { Change } from "../plan/change.js";
import { button, part } from "../page.js";
import { amount, count, percent } from "../words.js";
/** @import { Editor } from "../editor.js" */

/** The card that lists what the editor has just moved, or asks whether it may. */
export class Moves {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    /** A change that is on the map but not yet in the draft's history. @type {{by: string, apply: () => void, warning: string} | undefined} */
    this.proposal = undefined;
    /** @type {object | undefined} */
    this.shown = undefined;
    /** @type {object | undefined} */
    this.dismissed = undefined;
    /** The units to outline. @type {number[]} */
    this.units = [];
    part("dismiss-moves").addEventListener("click", () => {
      this.dismissed = this.shown;
      editor.refresh();
    });
    part("apply").addEventListener("click", () => this.answer(true));
    part("discard").addEventListener("click", () => this.answer(false));
    part("moves").addEventListener("scroll", () => this.signalMore());
    new ResizeObserver(() => this.signalMore()).observe(part("moves"));
  }

  /** What the draft's uncommitted moves would do. */
  pending() {
    const { draft } = this.editor;
    return new Change(draft, { units: [...draft.overwritten.keys()], labels: [...draft.overwritten.values()].map(([label]) => label) });
  }

  /**
   * Keep the uncommitted moves at once or, if they are sweeping or come with a warning, when the planner agrees.
   * @param {string} by @param {() => void} apply
   */
  offer(by, apply, warning = "") {
    const { editor } = this;
    const change = this.pending();
    if (warning || change.isSweeping(editor.problemsAsCommitted)) {
      this.proposal = { by, apply, warning };
      editor.draw();
      editor.tools.explain();
      part("moves").focus();
    } else {
      apply();
    }
    editor.stage.reveal(change.units);
  }

  /** @param {boolean} agreed */
  answer(agreed) {
    const { editor, proposal } = this;
    if (!proposal) return;
    this.proposal = undefined;
    if (agreed) {
      proposal.apply();
    } else {
      editor.draft.abandon();
      editor.tools.explain();
      const advice = editor.problemsAsCommitted.length ? "mend the problem another way, or undo" : "unlock more, or raise the tolerance";
      part("outcome").textContent = `Nothing moved. For a smaller change, ${advice}.`;
    }
    editor.draw();
    part("rebalance").focus({ preventScroll: true });
  }

  update() {
    const { draft } = this.editor;
    const { proposal } = this;
    const last = draft.undos.at(-1);
    const step = last?.solved && last !== this.dismissed && !draft.overwritten.size ? last : undefined;
    if ((proposal ?? step) === this.shown) return;
    this.shown = proposal ?? step;
    const change = proposal ? this.pending() : step && new Change(draft, step);
    this.units = change?.units ?? [];
    part("moves").hidden = !this.units.length;
    part("moves").classList.toggle("asking", Boolean(proposal));
    const moved = count(this.units.length, draft.plan.noun);
    part("moves-title").textContent = proposal ? `${proposal.by} would move ${moved}` : `${step?.by ?? step?.title} moved ${moved}`;
    if (change) this.describe(change);
  }

  /** @param {Change} change */
  describe({ units, earlier, before, areaShare, uprooted }) {
    const { draft, stage, totals } = this.editor;
    const { plan, districts } = draft;
    /** @type {Map<string, number[]>} */
    const transfers = new Map();
    for (const unit of units) {
      const pair = `${districts[earlier[unit]].name} → ${districts[draft.labels[unit]].name}`;
      transfers.set(pair, transfers.get(pair) ?? []).get(pair)?.push(unit);
    }
    const rows = [...transfers].sort((a, b) => b[1].length - a[1].length).map(([pair, moved]) => {
      const workload = moved.reduce((sum, unit) => sum + plan.weights[unit], 0) / plan.perIncident;
      const cells = [String(moved.length), amount(workload, totals.mean)].map((text) => element("td", {}, text));
      return element("tr", {}, element("th", { scope: "row" }, button(pair, () => stage.zoomTo(moved))), ...cells);
    });
    const keeps = uprooted.map(({ label, kept }) => `${titleOf(districts[label])} would keep ${Math.floor(100 * kept)}% of its ground.`);
    part("moves-reach").textContent = [`That is ${percent(areaShare)} of the area.`, this.proposal?.warning, ...keeps].join(" ");
    part("moves-effect").textContent = `Furthest from the mean: ${percent(before.furthest)} before, ${percent(totals.furthest)} after.`;
    part("move-list").replaceChildren(...rows);
    this.signalMore();
  }

  /** Many browsers hide their scroll bars, so the card itself says that it goes on. */
  signalMore() {
    const card = part("moves");
    card.classList.toggle("more", part("move-list").getBoundingClientRect().bottom > card.getBoundingClientRect().bottom + 1);
  }
}
