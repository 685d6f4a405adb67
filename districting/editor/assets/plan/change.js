import { Totals } from "./draft.js";
/** @import { Draft } from "./draft.js" */
/** @import { Problem } from "./problems.js" */

// Ground is counted in districts: a tenth of each of five districts is half a district.
const UNASKED_DISTRICTS = 0.75;
// Workload is passed from neighbour to neighbour, so a few times as much moves as was out of place.
const KNOCK_ON = 3;
const LEAST_KEPT = 0.5;

/** What an edit that the editor worked out does to the plan. */
export class Change {
  /** @param {Draft} draft As it is after the edit. @param {Pick<Step, "units" | "labels" | "districts">} back The way back. */
  constructor(draft, back) {
    const { plan, labels, tolerance } = draft;
    const earlier = labels.slice();
    back.units.forEach((unit, i) => (earlier[unit] = back.labels[i]));
    const districts = back.districts ?? draft.districts;
    const live = [...districts.keys()].filter((label) => !districts[label].removed);
    const had = districts.map(() => 0);
    const lost = districts.map(() => 0);
    this.earlier = earlier;
    this.units = back.units.filter((unit) => earlier[unit] !== labels[unit]);
    this.before = new Totals({ plan, districts, live, tolerance }, earlier);
    plan.areas.forEach((area, unit) => (had[earlier[unit]] += area));
    for (const unit of this.units) lost[earlier[unit]] += plan.areas[unit];
    this.areaShare = sum(lost) / sum(had);
    /** The share of its ground that each district loses. */
    this.losses = lost.map((area, label) => (area ? area / had[label] : 0));
    /** The districts that keep under half of their ground, the worst first. */
    this.uprooted = live.filter((label) => 1 - this.losses[label] < LEAST_KEPT).sort((a, b) => this.losses[b] - this.losses[a]);
  }

  /** Whether it goes far beyond what the imbalance and these problems called for. @param {Problem[]} problems */
  isSweeping(problems) {
    const { earlier, before } = this;
    const offs = before.outside.map((label) => before.deviations[label]);
    const uneven = Math.max(sum(offs.filter((off) => off > 0)), -sum(offs.filter((off) => off < 0)));
    const strays = problems.filter(({ kind }) => kind === "pieces");
    const astray = sum(strays.map(({ label, units }) => units.length / earlier.filter((own) => own === label).length));
    return this.uprooted.length > 0 || sum(this.losses) > UNASKED_DISTRICTS + KNOCK_ON * (uneven + astray);
  }
}

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);
