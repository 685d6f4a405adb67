/** @import { Draft } from "./draft.js" */

/**
 * What stops a plan from being saved. `units` are the ones to look at. It keeps its `id` while it lasts, and its
 * `size` grows if it gets worse.
 * @typedef {{kind: "empty" | "pieces" | "station" | "group", label: number, units: number[], text: string}} Fault
 * @typedef {Fault & {id: string, size: number}} Problem
 */

/**
 * Each district's pieces. The first is its home: the one with most of its ground in the opened plan, or else the largest.
 * @param {Pick<Draft, "labels" | "districts" | "plan">} draft
 */
export function piecesOf({ labels, districts, plan }) {
  const { edges } = plan;
  // Union-find, in which the lowest unit of a piece is its root.
  const parents = labels.map((_, unit) => unit);
  const root = (/** @type {number} */ unit) => {
    while (parents[unit] !== unit) unit = parents[unit] = parents[parents[unit]];
    return unit;
  };
  for (let i = 0; i < edges.length; i += 2) {
    if (labels[edges[i]] !== labels[edges[i + 1]]) continue;
    const a = root(edges[i]), b = root(edges[i + 1]);
    parents[Math.max(a, b)] = Math.min(a, b);
  }
  /** @type {number[][][]} */
  const pieces = districts.map(() => []);
  for (let unit = 0; unit < labels.length; unit++) {
    const own = pieces[labels[unit]], first = root(unit);
    if (first === unit) own.push([unit]);
    else own.findLast((piece) => piece[0] === first)?.push(unit);
  }
  const ownGround = (/** @type {number[]} */ piece) =>
    piece.reduce((area, unit) => area + (labels[unit] === plan.labels[unit] ? plan.areas[unit] : 0), 0);
  return pieces.map((own) => own.sort((a, b) => ownGround(b) - ownGround(a) || b.length - a.length));
}

/** The units of each area that is kept whole. @param {OpenedPlan} plan */
export function groupsOf({ groups, groupNames }) {
  /** @type {number[][]} */
  const members = groupNames.map(() => []);
  groups?.forEach((group, unit) => members[group]?.push(unit));
  return members;
}

/** @param {Draft} draft @param {number[][][]} pieces @returns {Problem[]} */
export function findProblems(draft, pieces) {
  const { plan, labels } = draft, stationed = new Set(plan.stationUnits?.map((unit) => labels[unit]));
  /** @type {Problem[]} */
  const problems = [];
  /** @param {Fault} fault @param {number} subject @param {number} size */
  const add = (fault, subject = fault.label, size = 1) => problems.push({ ...fault, id: `${fault.kind} ${subject}`, size });
  for (const label of draft.live) {
    const [main, ...strays] = pieces[label], title = titleOf(draft.districts[label]);
    if (!main) add({ kind: "empty", label, units: [], text: `${title} has no ${plan.noun}s.` });
    if (strays.length) {
      // Their cells can touch across a block, and so look joined.
      const why = plan.noun === "intersection" ? " Only a street joins two intersections." : "";
      add({ kind: "pieces", label, units: strays.flat(), text: `${title} is in ${strays.length + 1} pieces.${why}` }, label, strays.length);
    }
    if (main && plan.stationUnits && !stationed.has(label)) {
      add({ kind: "station", label, units: main, text: `${title} has no station.` });
    }
  }
  groupsOf(plan).forEach((units, group) => {
    if (units.every((unit) => labels[unit] === labels[units[0]])) return;
    add({ kind: "group", label: -1, units, text: `${plan.groupNames[group]} must be kept whole, and is split.` }, group);
  });
  return problems;
}
