import { absorbDoubleClicks } from "./map/clicks.js";
import { recolour } from "./plan/colours.js";
import { Commands } from "./commands.js";
import { Draft, LOCKED, PAINTED, Totals } from "./plan/draft.js";
import { Finder } from "./map/finder.js";
import { Ground } from "./plan/ground.js";
import { enableCursor, enableShortcuts } from "./map/keys.js";
import { Moves } from "./panel/moves.js";
import { Notices } from "./panel/notices.js";
import { find, part, write } from "./page.js";
import { Panel } from "./panel/panel.js";
import { findProblems, piecesOf } from "./plan/problems.js";
import { RaggedDistricts } from "./panel/ragged.js";
import { Saving } from "./saving.js";
import { Journal } from "./server.js";
import { Stage } from "./map/stage.js";
import { Tools } from "./map/tools.js";
/** @import { Problem } from "./plan/problems.js" */

const NAMING_DELAY_MS = 60;

/** Holds the parts together, and makes them all follow the draft, at most once a frame. */
export class Editor {
  /** @param {OpenedPlan} plan */
  constructor(plan) {
    this.ground = new Ground(plan);
    this.draft = new Draft(plan);
    this.journal = new Journal(plan.journalSize);
    /** The label of the district that the brush paints, or -1. */
    this.selected = -1;
    this.totals = new Totals(this.draft, this.draft.labels);
    /** @type {Problem[]} */
    this.problems = [];
    /** The problems before the edit in hand. @type {Problem[]} */
    this.problemsAsCommitted = [];
    this.frameRequest = 0;
    this.naming = 0;
    this.stage = new Stage(this.draft, this.ground);
    this.commands = new Commands(this);
    this.saving = new Saving(this);
    this.moves = new Moves(this);
    this.tools = new Tools(this);
    this.panel = new Panel(this);
    this.notices = new Notices(this);
    this.ragged = new RaggedDistricts(this);
    this.finder = new Finder(this);
    this.draft.recolour = (districts) => recolour(this.draft, this.ground, districts, this.selected);
    this.draft.onChange = () => this.refresh();
    this.draft.record = (entry) => {
      this.journal.add(entry);
      part("outcome").textContent = "";
      this.tools.explain();
    };
    this.journal.onIdle = () => this.saving.showKept();
    enableShortcuts(this);
    enableCursor(this);
    absorbDoubleClicks(() => this.tools.cancel());
    this.draw();
    this.stage.applySwitches();
  }

  /** @returns {boolean} */
  get isBusy() {
    return this.commands.job !== "";
  }

  /** No edit may begin while the solver works, or while its answer awaits the planner's. @returns {boolean} */
  get isWaiting() {
    return this.isBusy || this.moves.proposal !== undefined;
  }

  /** @param {number} label */
  select(label) {
    this.selected = label;
    this.refresh();
    this.tools.explain();
  }

  refresh() {
    this.frameRequest ||= requestAnimationFrame(() => this.draw());
  }

  draw() {
    const { draft, stage, notices } = this, pieces = piecesOf(draft);
    cancelAnimationFrame(this.frameRequest);
    this.frameRequest = 0;
    if (draft.districts[this.selected]?.removed ?? true) this.selected = -1;
    this.totals = new Totals(draft, draft.labels);
    this.problems = findProblems(draft, pieces);
    if (!draft.overwritten.size) this.problemsAsCommitted = this.problems;
    this.panel.update();
    this.moves.update();
    this.ragged.update();
    this.finder.update();
    notices.update();
    const colours = (this.moves.proposal ? draft.recolour(draft.districts) : draft.districts).map(({ colour }) => colour);
    stage.canvas.update(this.selected, this.moves.units, this.problems.flatMap(({ units }) => units), colours);
    // Names are slow to place on a large map, so they wait for the figures, and for the stroke to end.
    clearTimeout(this.naming);
    this.naming = setTimeout(() => this.tools.stroke || stage.name(pieces, this.selected), NAMING_DELAY_MS);
    this.showButtons();
    this.saving.showKept();
  }

  showButtons() {
    const { draft, isBusy, isWaiting } = this, district = draft.districts[this.selected];
    const [undo, redo] = [draft.undos.at(-1), draft.redos.at(-1)];
    const usable = { undo, redo, restart: undo, rename: district, lock: district, remove: district && draft.live.length > 1 };
    const locks = draft.live.map((label) => draft.districts[label].locked);
    const hasLocks = locks.includes(true) || draft.marks.includes(LOCKED);
    Object.assign(usable, { "lock-all": locks.includes(false), "unlock-all": hasLocks });
    for (const [id, wanted] of Object.entries({ ...usable, add: true, rebalance: true, save: true, tolerance: true })) {
      part(id).toggleAttribute("disabled", isWaiting || !wanted);
    }
    part("rows").inert = part("problems").inert = isWaiting;
    part("rebalance").hidden = isBusy;
    part("cancel").hidden = !isBusy;
    part("undo").title = `Undo${undo ? `: ${undo.title}` : ""} (Ctrl+Z)`;
    part("redo").title = `Redo${redo ? `: ${redo.title}` : ""} (Ctrl+Y)`;
    write(part("lock"), district?.locked ? "Unlock" : "Lock");
    const tolerance = find("tolerance", HTMLInputElement);
    if (document.activeElement !== tolerance) tolerance.valueAsNumber = draft.tolerance;
    part("key-painted").hidden = !draft.marks.includes(PAINTED);
    part("key-locked").hidden = !hasLocks;
    part("key-before").classList.toggle("unused", draft.labels.every((label, unit) => label === draft.plan.labels[unit]));
  }
}
