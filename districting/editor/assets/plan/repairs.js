import { FREE, PAINTED } from "./draft.js";
import { findProblems, groupsOf, piecesOf } from "./problems.js";
import { Sharing } from "./sharing.js";
/** @import { Draft } from "./draft.js" */
/** @import { Ground } from "./ground.js" */
/** @import { Problem } from "./problems.js" */

/** One try at a repair. It leaves its moves in the draft, and is false if something is in its way. @typedef {() => boolean} Attempt */

const IN_THE_WAY = "Something that you locked or painted, a station, a barrier or a division's border is in the way.";

/** Small mendings that need no solver. */
export class Repairs {
  /** @param {Draft} draft @param {Ground} ground */
  constructor(draft, ground) {
    this.draft = draft;
    this.ground = ground;
    this.groups = groupsOf(draft.plan);
  }

  /**
   * The ways to mend a problem, by the words on their buttons.
   * @param {Problem} problem @returns {Record<string, Attempt[]>}
   */
  of({ kind, label, units }) {
    if (kind === "group") return { "Make whole": [() => this.makeWhole(units)] };
    if (kind === "station") return this.toStations(label, units);
    if (kind === "empty") return {};
    return {
      "Give to neighbours": [() => this.giveAway(units)],
      "Join up": this.routes().map((isOpen) => () => this.tidily(() => this.join(label, isOpen))),
    };
  }

  /**
   * Leave in the draft, uncommitted, the least change that ends the problem and causes no other.
   * @param {Problem} problem @param {string} way @returns {string} Why there is none, or nothing.
   */
  mend(problem, way) {
    const { draft } = this;
    const known = new Map(this.problems().map(({ id, size }) => [id, size]));
    known.delete(problem.id);
    const tries = this.of(problem)[way].map((attempt) => {
      const worked = attempt();
      const left = worked && this.problems().find(({ id, size }) => size > (known.get(id) ?? 0));
      const moved = draft.overwritten.size;
      draft.abandon();
      return { attempt, moved, obstacle: left ? `It would leave this: ${left.text}` : worked ? "" : IN_THE_WAY };
    });
    const [best] = tries.filter(({ obstacle }) => !obstacle).sort((a, b) => a.moved - b.moved);
    best?.attempt();
    return best ? "" : tries[0].obstacle;
  }

  problems() {
    return findProblems(this.draft, piecesOf(this.draft));
  }

  /** The unit, with all that must go where it goes. @param {number} unit */
  withGroup(unit) {
    return this.groups[this.draft.plan.groups?.[unit] ?? -1] ?? [unit];
  }

  /** @param {number[]} units */
  giveAway(units) {
    return new Sharing(this.draft, this.ground, units).share();
  }

  /** Which units a row may take: any that is not painted, or of those only the ones on a border, where it cuts less off. */
  routes() {
    const { draft, ground } = this;
    const isFree = (/** @type {number} */ unit) => draft.marks[unit] === FREE;
    const isOnBorder = (/** @type {number} */ unit) =>
      ground.sides[unit].some(([other]) => draft.labels[other] !== draft.labels[unit]);
    const isNearBorder = (/** @type {number} */ unit) => isOnBorder(unit) || ground.neighbours[unit].some(isOnBorder);
    return [isFree, (/** @type {number} */ unit) => isFree(unit) && isNearBorder(unit)];
  }

  /** @param {number} label @param {(unit: number) => boolean} isOpen */
  join(label, isOpen) {
    for (;;) {
      const [home, ...strays] = piecesOf(this.draft)[label];
      if (!strays.length) return true;
      if (!this.take(label, this.row(label, home, strays.flat(), isOpen))) return false;
    }
  }

  /** @param {number} label @param {number[]} home @returns {Record<string, Attempt[]>} */
  toStations(label, home) {
    const { labels, plan } = this.draft;
    const stations = plan.stationUnits ?? [];
    const wasOwn = (/** @type {number} */ unit) => plan.labels[unit] === label;
    const spare = stations.filter((unit) =>
      stations.some((other) => labels[other] === labels[unit] && !this.withGroup(unit).includes(other)),
    );
    const own = stations.filter(wasOwn);
    const others = spare.filter((unit) => !own.includes(unit));
    /** @type {Record<string, Attempt[]>} */
    const ways = {};
    if (own.some((unit) => spare.includes(unit))) {
      ways["Take its station back"] = own.map((station) => () => this.takeBack(label, home, station, wasOwn));
    }
    if (others.length) {
      const reach = (/** @type {(unit: number) => boolean} */ isOpen) => this.take(label, this.row(label, home, others, isOpen));
      ways["Reach a spare station"] = this.routes().map((isOpen) => () => this.tidily(() => reach(isOpen)));
    }
    return ways;
  }

  /**
   * Take the station, and enough of the district's old ground on the way that it is not at the end of a finger.
   * @param {number} label @param {number[]} home @param {number} station @param {(unit: number) => boolean} wasOwn
   */
  takeBack(label, home, station, wasOwn) {
    const { draft, ground } = this;
    const row = this.row(label, home, [station], (unit) => wasOwn(unit) || draft.marks[unit] === FREE);
    if (!row.length) return false;
    const base = ground.centres[row[row.length - 1]];
    const distance = (/** @type {number} */ unit) => Math.hypot(ground.centres[unit].x - base.x, ground.centres[unit].y - base.y);
    const isLost = (/** @type {number} */ unit) => wasOwn(unit) && draft.labels[unit] === draft.labels[station];
    const taken = new Set(row);
    for (const unit of row.length > 2 ? taken : []) {
      for (const other of ground.neighbours[unit]) {
        if (isLost(other) && distance(other) < distance(station) && !this.isBarred(other, [station])) taken.add(other);
      }
    }
    return this.tidily(() => this.take(label, [...taken]), wasOwn);
  }

  /** Follow a lock, or else the planner's brush, or else the most units. @param {number[]} units */
  makeWhole(units) {
    const { draft } = this;
    const locked = units.filter((unit) => draft.isLocked(unit));
    const painted = units.filter((unit) => draft.marks[unit] === PAINTED);
    const label = commonest((locked.length ? locked : painted.length ? painted : units).map((unit) => draft.labels[unit]));
    return this.tidily(() => this.take(label, units));
  }

  /**
   * The shortest row of units from any of the goals back to `home`, or none.
   * @param {number} label @param {number[]} home @param {number[]} goals @param {(unit: number) => boolean} isOpen
   */
  row(label, home, goals, isOpen) {
    const { draft, ground } = this;
    const previous = new Map(home.map((unit) => [unit, -1]));
    const ends = new Set(goals);
    const mayTake = (/** @type {number} */ unit) => (ends.has(unit) || isOpen(unit)) && !this.isBarred(unit, goals);
    for (const unit of previous.keys()) {
      if (ends.has(unit)) {
        const row = [];
        for (let at = unit; at >= 0; at = previous.get(at) ?? -1) row.push(at);
        return row;
      }
      for (const other of ground.neighbours[unit]) {
        if (!previous.has(other) && (draft.labels[other] === label || mayTake(other))) previous.set(other, unit);
      }
    }
    return [];
  }

  /** Whether taking it would move a locked unit, or a station that is not wanted. @param {number} unit @param {number[]} wanted */
  isBarred(unit, wanted) {
    const { draft } = this;
    const isOthers = (/** @type {number} */ member) => draft.plan.stationUnits?.includes(member) && !wanted.includes(member);
    return this.withGroup(unit).some((member) => draft.isLocked(member) || isOthers(member));
  }

  /** They are left free, so that Rebalance can give them a better shape. @param {number} label @param {number[]} units */
  take(label, units) {
    const { draft } = this;
    const moving = units.flatMap((unit) => this.withGroup(unit)).filter((unit) => draft.labels[unit] !== label);
    if (!moving.length || draft.districts[label].locked || moving.some((unit) => draft.isLocked(unit))) return false;
    for (const unit of moving) draft.set(unit, label, FREE);
    return true;
  }

  /**
   * Mend, and then give away whatever that has cut off, unless it is held.
   * @param {Attempt} mend @param {(unit: number) => boolean} mayUnpaint
   */
  tidily(mend, mayUnpaint = () => false) {
    const { draft } = this;
    const strays = () => piecesOf(draft).flatMap((own) => own.slice(1));
    const known = new Set(strays().flat());
    if (!mend()) return false;
    const isLoose = (/** @type {number} */ unit) => !known.has(unit) && (draft.marks[unit] === FREE || mayUnpaint(unit));
    for (const stray of strays()) if (stray.every(isLoose)) this.giveAway(stray);
    return true;
  }
}

/** @param {number[]} labels */
function commonest(labels) {
  const counts = new Map([[-1, 0]]);
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}
