import { Totals } from "./draft.js";
import { piecesOf } from "./problems.js";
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
    const homes = piecesOf({ labels: earlier, districts, plan }).map(([home]) => home ?? []);
    /** @type {number[][]} */
    const opened = districts.map(() => []);
    plan.labels.forEach((label, unit) => opened[label].push(unit));
    const touched = new Set(this.units.flatMap((unit) => [earlier[unit], labels[unit]]));
    const fates = live.filter((label) => touched.has(label)).map((label) => {
      const ofHome = shareHeld(plan, homes[label], labels, label);
      const ofOpened = shareHeld(plan, opened[label], labels, label);
      const hadOfOpened = shareHeld(plan, opened[label], earlier, label);
      // A district that the planner has already cut below half is asked about again only if it is halved again.
      const least = hadOfOpened < LEAST_KEPT ? hadOfOpened * LEAST_KEPT : LEAST_KEPT;
      return { label, kept: Math.min(ofHome, ofOpened), isNews: ofHome < LEAST_KEPT || ofOpened < least };
    });
    /** The districts that keep under half of their ground, as it was before this edit or as opened, the worst first. */
    this.uprooted = fates.filter(({ kept }) => kept < LEAST_KEPT).sort((a, b) => a.kept - b.kept);
  }

  /** Whether it goes far beyond what the imbalance and these problems called for. @param {Problem[]} problems */
  isSweeping(problems) {
    const { earlier, before } = this;
    const offs = before.outside.map((label) => before.deviations[label]);
    const uneven = Math.max(sum(offs.filter((off) => off > 0)), -sum(offs.filter((off) => off < 0)));
    const strays = problems.filter(({ kind }) => kind === "pieces");
    const astray = sum(strays.map(({ label, units }) => units.length / earlier.filter((own) => own === label).length));
    return this.uprooted.some(({ isNews }) => isNews) || sum(this.losses) > UNASKED_DISTRICTS + KNOCK_ON * (uneven + astray);
  }
}

/**
 * The share of these units' ground that a district has, or 1 if there is none to have.
 * @param {OpenedPlan} plan @param {number[]} units @param {Int32Array} labels @param {number} label
 */
function shareHeld({ areas }, units, labels, label) {
  const whole = sum(units.map((unit) => areas[unit]));
  return whole ? sum(units.map((unit) => (labels[unit] === label ? areas[unit] : 0))) / whole : 1;
}

/** @param {number[]} values */
const sum = (values) => values.reduce((total, value) => total + value, 0);
