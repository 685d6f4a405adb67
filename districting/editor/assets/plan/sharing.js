import { FREE } from "./draft.js";
import { groupsOf, piecesOf } from "./problems.js";
/** @import { Draft } from "./draft.js" */
/** @import { Ground } from "./ground.js" */

/** @typedef {{area: number, perimeter: number, weight: number}} Size */

const EVEN_WAYS = 12;
const MOST_ROUNDS = 6;
// What twice the mean workload costs, where a square costs 16 and an oblong twice as long costs 18.
const OVERLOAD_COST = 10;
const LEAST_GAIN = 1e-6;

/** Shares ground among the districts around it, in the soundest shapes that it can find. */
export class Sharing {
  /** @param {Draft} draft @param {Ground} ground @param {number[]} units */
  constructor(draft, ground, units) {
    this.draft = draft;
    this.ground = ground;
    this.units = units;
    this.pool = new Set(units);
    this.groups = groupsOf(draft.plan);
    this.givers = new Set(units.map((unit) => draft.labels[unit]));
    this.labels = draft.labels.slice();
    this.mean = draft.plan.weights.reduce((sum, weight) => sum + weight) / draft.live.length || 1;
    /** The units outside the pool from which a district may grow into it. @type {number[]} */
    this.footholds = [];
    /** @type {Map<number, Size>} */
    this.sizes = new Map();
  }

  /** Leaves its moves in the draft, uncommitted. It moves nothing, and is false, if the ground cannot be shared. */
  share() {
    const { draft, ground, units, pool, givers } = this;
    if (units.some((unit) => draft.isLocked(unit))) return false;
    const around = new Set(units.flatMap((unit) => ground.neighbours[unit]).filter((unit) => !pool.has(unit)));
    const open = [...around].filter((unit) => !draft.districts[draft.labels[unit]].locked);
    const strays = new Set(piecesOf(draft).flatMap((own) => own.slice(1).flat()));
    this.footholds = open.filter((unit) => !givers.has(draft.labels[unit]));
    if (!this.handBack()) {
      // Another district's stray piece takes ground only if nothing else can.
      if (!this.grow(this.footholds.filter((unit) => !strays.has(unit))) && !this.grow(open)) return false;
      this.straighten();
    }
    for (const unit of units) draft.set(unit, this.labels[unit], FREE);
    return true;
  }

  /** Give each unit back to the district that had it in the opened plan, if they all can go. */
  handBack() {
    const former = this.draft.plan.labels;
    for (const unit of this.units) this.labels[unit] = former[unit];
    return this.isJoined() && this.units.every((unit) => this.withGroup(unit).every((other) => former[other] === former[unit]));
  }

  /** Let the districts spread from these units at the same pace. @param {number[]} footholds */
  grow(footholds) {
    const { labels } = this;
    const reached = new Set((this.footholds = footholds));
    for (const unit of reached) {
      for (const next of this.ground.neighbours[unit].filter((other) => this.pool.has(other))) {
        for (const member of reached.has(next) ? [] : this.withGroup(next)) {
          labels[member] = labels[unit];
          reached.add(member);
        }
      }
    }
    return this.units.every((unit) => reached.has(unit));
  }

  /** Let each district in turn take all on one side of a straight line, and then single units, while that helps. */
  straighten() {
    const { ground, units, labels } = this;
    const takers = new Set(this.footholds.map((unit) => labels[unit]));
    const orders = this.ways().map((angle) => {
      const along = (/** @type {number} */ unit) => ground.centres[unit].x * Math.cos(angle) + ground.centres[unit].y * Math.sin(angle);
      return units.toSorted((a, b) => along(a) - along(b));
    });
    this.measure(takers);
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const before = this.cost();
      for (const taker of takers) {
        for (const order of orders) {
          this.sweep(taker, order);
          for (const giver of takers) this.sweep(taker, order.filter((unit) => labels[unit] === giver));
        }
      }
      for (const unit of units) {
        for (const other of ground.neighbours[unit]) if (takers.has(labels[other])) this.sweep(labels[other], [unit]);
      }
      if (this.cost() > before - LEAST_GAIN) break;
    }
  }

  /** Angles all round, which begin along the street grid if there is one. */
  ways() {
    let cos = 0;
    let sin = 0;
    for (const ring of this.units.flatMap((unit) => this.ground.rings[unit])) {
      for (let i = 2; i < ring.length; i += 2) {
        const [dx, dy] = [ring[i] - ring[i - 2], ring[i + 1] - ring[i - 1]];
        cos += Math.hypot(dx, dy) * Math.cos(4 * Math.atan2(dy, dx));
        sin += Math.hypot(dx, dy) * Math.sin(4 * Math.atan2(dy, dx));
      }
    }
    return Array.from({ length: EVEN_WAYS }, (_, i) => Math.atan2(sin, cos) / 4 + (2 * Math.PI * i) / EVEN_WAYS);
  }

  /** Give a district as many of these units, from the first on, as costs least. @param {number} taker @param {number[]} order */
  sweep(taker, order) {
    /** @type {[unit: number, label: number][]} */
    const taken = [];
    const takeBackTo = (/** @type {number} */ length) => {
      for (const [unit, label] of taken.splice(length)) this.move(unit, label);
    };
    let least = this.cost() - LEAST_GAIN;
    let best = 0;
    for (const unit of order) {
      if (this.labels[unit] === taker) continue;
      for (const member of this.withGroup(unit)) {
        taken.push([member, this.labels[member]]);
        this.move(member, taker);
      }
      const cost = this.cost();
      if (cost < least) [least, best] = [cost, taken.length];
    }
    takeBackTo(best);
    if (best && !this.isJoined()) takeBackTo(0);
  }

  cost() {
    let total = 0;
    for (const { area, perimeter, weight } of this.sizes.values()) {
      total += perimeter ** 2 / (area || 1) + OVERLOAD_COST * (weight / this.mean - 1) ** 2;
    }
    return total;
  }

  /** @param {Set<number>} takers */
  measure(takers) {
    for (const label of takers) this.sizes.set(label, { area: 0, perimeter: 0, weight: 0 });
    this.labels.forEach((label, unit) => {
      const size = this.sizes.get(label);
      if (!size) return;
      size.area += this.draft.plan.areas[unit];
      size.weight += this.draft.plan.weights[unit];
      for (const [other, metres] of this.ground.sides[unit]) if (this.labels[other] !== label) size.perimeter += metres;
    });
  }

  /** @param {number} unit @param {number} to */
  move(unit, to) {
    this.count(unit, -1);
    this.labels[unit] = to;
    this.count(unit, 1);
  }

  /** Add a unit to its district's size, or take it off. @param {number} unit @param {1 | -1} sign */
  count(unit, sign) {
    const label = this.labels[unit];
    const size = /** @type {Size} */ (this.sizes.get(label));
    size.area += sign * this.draft.plan.areas[unit];
    size.weight += sign * this.draft.plan.weights[unit];
    for (const [other, metres] of this.ground.sides[unit]) size.perimeter += this.labels[other] === label ? -sign * metres : sign * metres;
  }

  /** Whether every unit can be reached from a foothold of its district. */
  isJoined() {
    const { labels, pool } = this;
    const reached = new Set(this.footholds);
    for (const unit of reached) {
      for (const other of this.ground.neighbours[unit]) if (pool.has(other) && labels[other] === labels[unit]) reached.add(other);
    }
    return reached.size === this.footholds.length + pool.size;
  }

  /** The unit, with all of the pool that must go where it goes. @param {number} unit */
  withGroup(unit) {
    return this.groups[this.draft.plan.groups?.[unit] ?? -1]?.filter((member) => this.pool.has(member)) ?? [unit];
  }
}
