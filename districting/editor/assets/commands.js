import { NEW_COLOURS } from "./plan/colours.js";
import { FREE, LOCKED, PAINTED } from "./plan/draft.js";
import { ask, choose, chosen, find, messageOf, part, say } from "./page.js";
import { Repairs } from "./plan/repairs.js";
import { request, unitsOf } from "./server.js";
import { count } from "./words.js";
/** @import { Editor } from "./editor.js" */
/** @import { Problem } from "./plan/problems.js" */

const PATIENCE_MS = 4000;
// A way this many times as long as the piece that it joins is a spike.
const LONGEST_WAY = 3;
const STILL_WORKING = "Still working. A large change takes longer, and so does the first Rebalance after installing.";

/** What the buttons do. */
export class Commands {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.draft = editor.draft;
    this.repairs = new Repairs(editor.draft, editor.ground);
    const buttons = {
      undo: () => this.step("undo"),
      redo: () => this.step("redo"),
      rebalance: () => this.rebalance(),
      cancel: () => this.cancel(),
      add: () => this.add(),
      rename: () => this.rename(editor.selected),
      lock: () => this.toggleLock(editor.selected),
      "lock-all": () => this.lockAll(),
      "unlock-all": () => this.unlockAll(),
      remove: () => this.remove(editor.selected),
      restart: () => this.restart(),
    };
    for (const [id, command] of Object.entries(buttons)) part(id).addEventListener("click", command);
    part("tolerance").addEventListener("change", () => this.setTolerance());
    /** The name of the Rebalance that is running, by which it is cancelled. */
    this.job = "";
  }

  /** @param {"undo" | "redo"} way */
  step(way) {
    const step = (way === "undo" ? this.draft.undos : this.draft.redos).at(-1);
    this.draft.play(way === "undo" ? { undo: true } : { redo: true });
    say(`${way === "undo" ? "Undone" : "Redone"}: ${step?.title}.`);
  }

  setTolerance() {
    const input = find("tolerance", HTMLInputElement), tolerance = input.valueAsNumber;
    if (input.reportValidity()) this.draft.commit(`Set the tolerance to ${tolerance}%`, { tolerance });
  }

  restart() {
    const { draft } = this, { labels, districts, tolerance } = draft.plan;
    labels.forEach((label, unit) => draft.set(unit, label, FREE));
    draft.commit("Start again", { districts, tolerance });
    say("This is the plan as it was opened. Undo brings your edits back.");
  }

  /** @param {number} label */
  paintWith(label) {
    if (chosen("tool") === "select") choose("tool", "brush");
    choose("action", "paint");
    this.editor.select(label);
  }

  add() {
    const { draft } = this, { districts } = draft, names = draft.live.map((label) => districts[label].name);
    const colour = NEW_COLOURS[(districts.length - draft.plan.districts.length) % NEW_COLOURS.length];
    const number = Math.max(names.length, ...names.filter((name) => /^\d{1,9}$/.test(name)).map(Number)) + 1;
    this.askName("Add a district", String(number), -1, (name) => {
      draft.commit(`Add ${titleOf({ name })}`, { districts: [...districts, { name, colour, locked: false, removed: false }] });
      this.paintWith(districts.length);
    });
  }

  /** @param {number} label */
  rename(label) {
    const district = this.draft.districts[label], title = `Rename ${titleOf(district)}`;
    this.askName(title, district.name, label, (name) => name !== district.name && this.draft.amend(title, label, { name }));
  }

  /** @param {string} title @param {string} offered @param {number} own @param {(name: string) => void} use */
  askName(title, offered, own, use) {
    const { draft } = this, input = find("district-name", HTMLInputElement);
    part("naming-title").textContent = title;
    input.value = offered;
    ask("naming", () => {
      const name = input.value.replace(/[\s\p{Cc}]+/gu, " ").trim().normalize();
      if (!name) throw new Error("Type a name.");
      if (draft.live.some((label) => label !== own && draft.districts[label].name === name)) {
        throw new Error("Another district has that name.");
      }
      use(name);
    });
  }

  /** @param {number} label */
  toggleLock(label) {
    const district = this.draft.districts[label], locked = !district.locked;
    this.draft.amend(`${locked ? "Lock" : "Unlock"} ${titleOf(district)}`, label, { locked });
    say(`${titleOf(district)} ${locked ? `is locked: it neither gains nor loses ${this.draft.plan.noun}s` : "is unlocked"}.`);
  }

  lockAll() {
    const { draft } = this;
    draft.commit("Lock all", { districts: draft.districts.map((district) => ({ ...district, locked: true })) });
    say("Every district is locked. In the table, untick those that may change.");
  }

  unlockAll() {
    const { draft } = this;
    draft.marks.forEach((mark, unit) => mark === LOCKED && draft.set(unit, draft.labels[unit], FREE));
    draft.commit("Unlock all", { districts: draft.districts.map((district) => ({ ...district, locked: false })) });
    const held = draft.marks.filter((mark) => mark === PAINTED).length;
    const rest = held ? ` Still held, with a dot: ${count(held, draft.plan.noun)} that you painted. Use the Unlock tool there.` : "";
    say(`What was locked is now free to move.${rest}`);
  }

  /** @param {number} label */
  remove(label) {
    const { draft } = this, title = titleOf(draft.districts[label]), units = draft.unitsOf(label);
    if (this.repairs.giveAway(units)) {
      const districts = draft.districts.with(label, { ...draft.districts[label], removed: true });
      draft.commit(`Remove ${title}`, { districts, solved: true, by: "Remove" });
      say(`${title} is removed.${units.length ? " Its neighbours have its ground; Rebalance evens them out." : ""}`);
    } else {
      part("outcome").textContent = `${title} cannot be removed: some of it is locked, or has no unlocked neighbour to take it.`;
    }
  }

  /** @param {Problem} problem @param {string} way */
  repair(problem, way) {
    const { draft, editor, repairs } = this;
    const obstacle = repairs.mend(problem, way);
    if (obstacle) {
      part("outcome").textContent = `Not mended, and nothing moved. ${obstacle} Paint it yourself, or undo.`;
      return;
    }
    const { noun } = draft.plan;
    const moved = count(draft.overwritten.size, noun);
    const link = way === "Join up" ? [...draft.overwritten.keys()].filter((unit) => draft.labels[unit] === problem.label).length : 0;
    const apply = () => {
      draft.commit(way, { solved: true });
      const left = repairs.problems().length;
      const done = `${way === "Join up" ? "Joined" : left ? "That one is mended" : "Mended"} by moving ${moved}`;
      const neck = link > 1 ? " If that leaves a neck, paint it wider, or Rebalance." : "";
      say(`${done}${left ? `, with ${count(left, "problem")} to go` : ""}.${neck} Undo takes it back.`);
    };
    const spike = `It takes a strip of ${count(link, noun)} to reach ${count(problem.units.length, noun)}.`;
    // Giving away moves only the pieces that are marked in red.
    if (way === "Give to neighbours") apply();
    else editor.moves.offer(way, apply, link > LONGEST_WAY * problem.units.length ? spike : "");
  }

  async rebalance() {
    const { draft, editor } = this, { live } = draft, job = crypto.randomUUID(), outcome = part("outcome");
    const hadFocus = document.activeElement === part("rebalance");
    this.job = job;
    outcome.textContent = "";
    editor.draw();
    if (hadFocus) part("cancel").focus();
    setTimeout(() => this.job === job && (outcome.textContent = STILL_WORKING), PATIENCE_MS);
    try {
      /** @type {{labels: number[], notes: string[]}} */
      const { labels, notes } = await request("rebalance", { ...draft.message(), job });
      if (this.job !== job) return;
      labels.forEach((number, unit) => draft.set(unit, live[number], draft.marks[unit]));
      const idle = draft.overwritten.size || notes.length ? [] : [this.whyNothingMoved()];
      outcome.textContent = notes.join(" ");
      editor.moves.offer("Rebalance", () => {
        draft.commit("Rebalance", { solved: true });
        outcome.textContent = [...notes, ...idle].join(" ");
      });
    } catch (error) {
      if (this.job !== job) return;
      outcome.textContent = messageOf(error);
      editor.stage.reveal(unitsOf(error));
    }
    this.endJob();
  }

  whyNothingMoved() {
    const { outside } = this.editor.totals;
    if (outside.length) return "Nothing moved: the districts beyond the tolerance are locked.";
    return `Nothing needs to move to be within ${this.draft.tolerance}%. Lower the tolerance for a closer balance.`;
  }

  cancel() {
    if (!this.job) return;
    request("cancel", { job: this.job }).catch(() => {});
    part("outcome").textContent = "Cancelled. Nothing moved.";
    this.endJob();
  }

  endJob() {
    const hadFocus = document.activeElement === part("cancel");
    this.job = "";
    this.editor.draw();
    if (hadFocus) part("rebalance").focus();
  }
}
