/** A unit's mark. Rebalance moves only the free ones, and no brush moves a locked one. */
export const FREE = 0, PAINTED = 1, LOCKED = 2;

/**
 * The plan as edited so far, and the way back. A label is a place in `districts`, which a removed district keeps.
 * An edit calls `set` any number of times, and then `commit` or `abandon`.
 */
export class Draft {
  /** @param {OpenedPlan} plan */
  constructor(plan) {
    this.plan = plan;
    this.labels = Int32Array.from(plan.labels);
    this.marks = new Uint8Array(plan.labels.length);
    this.districts = plan.districts;
    this.tolerance = plan.tolerance;
    /** For each step made, the one that takes it back. @type {Step[]} */
    this.undos = [];
    /** @type {Step[]} */
    this.redos = [];
    /** What the edit in hand has overwritten. @type {Map<number, [label: number, mark: number]>} */
    this.overwritten = new Map();
    /** The folder that holds the draft as it is now, if any. */
    this.savedAs = "";
    /** @type {(entry: JournalEntry) => void} */
    this.record = () => {};
    this.onChange = () => {};
    /** Gives the districts the colours that they should have as the units now lie. @type {(districts: District[]) => District[]} */
    this.recolour = (districts) => districts;
    for (const entry of plan.journal) this.play(entry);
  }

  /** The labels of the districts that have not been removed. */
  get live() {
    return [...this.districts.keys()].filter((label) => !this.districts[label].removed);
  }

  /** @param {number} unit */
  isLocked(unit) {
    return this.marks[unit] === LOCKED || this.districts[this.labels[unit]].locked;
  }

  /** @param {number} label */
  unitsOf(label) {
    return [...this.labels.keys()].filter((unit) => this.labels[unit] === label);
  }

  /** @param {number} unit @param {number} label @param {number} mark */
  set(unit, label, mark) {
    if (label === this.labels[unit] && mark === this.marks[unit]) return;
    if (!this.overwritten.has(unit)) this.overwritten.set(unit, [this.labels[unit], this.marks[unit]]);
    this.labels[unit] = label;
    this.marks[unit] = mark;
    this.onChange();
  }

  /** @param {string} title @param {Partial<Step>} more */
  commit(title, more = {}) {
    const units = [...this.overwritten.keys()];
    const labels = units.map((unit) => this.labels[unit]), marks = units.map((unit) => this.marks[unit]);
    const districts = this.recolour(more.districts ?? this.districts);
    if (units.length && districts !== this.districts) more = { ...more, districts };
    this.abandon();
    if (units.length || more.districts || more.tolerance !== undefined) {
      this.play({ do: { title, units, labels, marks, ...more } });
    }
  }

  abandon() {
    for (const [unit, old] of this.overwritten) [this.labels[unit], this.marks[unit]] = old;
    this.overwritten.clear();
    this.onChange();
  }

  /** Commit, with a change to one district. @param {string} title @param {number} label @param {Partial<District>} change */
  amend(title, label, change) {
    this.commit(title, { districts: this.districts.with(label, { ...this.districts[label], ...change }) });
  }

  /** @param {JournalEntry} entry */
  play(entry) {
    if ("do" in entry) {
      this.undos.push(this.swap(entry.do));
      this.redos = [];
    } else if (!("saved" in entry)) {
      const [from, to] = "undo" in entry ? [this.undos, this.redos] : [this.redos, this.undos], step = from.pop();
      if (!step) return;
      to.push(this.swap(step));
    }
    this.savedAs = "saved" in entry ? entry.saved : "";
    this.record(entry);
    this.onChange();
  }

  /** Make a step, and return the one that takes it back. @param {Step} step @returns {Step} */
  swap(step) {
    const { units } = step;
    const back = { ...step, labels: units.map((unit) => this.labels[unit]), marks: units.map((unit) => this.marks[unit]) };
    units.forEach((unit, i) => ([this.labels[unit], this.marks[unit]] = [step.labels[i], step.marks[i]]));
    if (step.districts) [back.districts, this.districts] = [this.districts, step.districts];
    if (step.tolerance !== undefined) [back.tolerance, this.tolerance] = [this.tolerance, step.tolerance];
    return back;
  }

  /** As the server takes it: with no removed district, and so with labels that have no gaps. */
  message() {
    const { live, tolerance } = this, number = new Map(live.map((label, i) => [label, i]));
    return {
      labels: Array.from(this.labels, (label) => number.get(label)),
      names: live.map((label) => this.districts[label].name),
      origins: live.map((label) => (label < this.plan.districts.length ? label : -1)),
      held: [...this.marks.keys()].filter((unit) => this.marks[unit] !== FREE),
      closed: [...live.keys()].filter((i) => this.districts[live[i]].locked),
      tolerance,
    };
  }
}

/** Each district's workload, and how it stands against the mean. */
export class Totals {
  /** @param {Pick<Draft, "plan" | "districts" | "live" | "tolerance">} draft @param {ArrayLike<number>} labels */
  constructor({ plan, districts, live, tolerance }, labels) {
    const weights = districts.map(() => 0);
    plan.weights.forEach((weight, unit) => (weights[labels[unit]] += weight));
    const total = weights.reduce((sum, weight) => sum + weight), k = live.length;
    this.workloads = weights.map((weight) => weight / plan.perIncident);
    this.mean = total / k / plan.perIncident;
    this.deviations = weights.map((weight) => (total ? (weight * k - total) / total : 0));
    this.furthest = Math.max(...live.map((label) => Math.abs(this.deviations[label])));
    /** The districts beyond the tolerance. One exactly on it is inside, as for the solver. */
    this.outside = live.filter((label) => Math.abs(this.deviations[label]) > tolerance / 100 + 1e-12);
  }
}
