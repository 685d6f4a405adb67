/** @import { Draft } from "./draft.js" */
/** @import { Ground } from "./ground.js" */

// None is among the map's own, so a new district stands out wherever it is painted.
export const NEW_COLOURS = ["#ea8fa6", "#5fc2cf", "#b9c25a", "#c2a27e"];

/**
 * The districts, of which one changes its colour wherever two that touch would share it. The same list if none would.
 * @param {Draft} draft @param {Ground} ground @param {District[]} districts @param {number} steady One that keeps its colour.
 */
export function recolour({ labels, plan }, ground, districts, steady) {
  const around = districts.map(() => /** @type {Set<number>} */ (new Set()));
  labels.forEach((label, unit) => {
    for (const [other] of ground.sides[unit]) if (other >= 0 && labels[other] !== label) around[label].add(labels[other]);
  });
  let result = districts;
  for (const palette of [plan.palette, NEW_COLOURS]) {
    around.forEach((neighbours, label) => {
      const taken = new Set([...neighbours].map((other) => result[other].colour));
      const colour = palette.find((other) => !taken.has(other));
      if (label !== steady && colour && taken.has(result[label].colour)) result = result.with(label, { ...result[label], colour });
    });
  }
  return result;
}
