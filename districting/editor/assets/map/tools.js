import { FREE, LOCKED, PAINTED } from "../plan/draft.js";
import { enclosing } from "../plan/ground.js";
import { chosen, find, part, say } from "../page.js";
import { amount, count, percent, signed } from "../words.js";
/** @import { Editor } from "../editor.js" */

const SAMPLE_PIXELS = 3;
// A pointer that strays less than this while pressed has clicked.
const CLICK_PIXELS = 4;

/** The brush and the box, whether the pointer or the keyboard drives them. Points are in grid pixels. */
export class Tools {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.map = editor.stage.map;
    this.size = find("size", HTMLInputElement);
    /** @type {{start: Point, last: Point, slack: number, isPick: boolean, locked: Set<number>} | null} */
    this.stroke = null;
    part("tools").addEventListener("input", () => this.change());
    this.followPointer();
    this.change();
  }

  get scale() {
    return 2 ** (this.map.getZoom() - GRID_ZOOM);
  }

  /** In screen pixels. At 0 the brush takes one unit at a time. */
  get radius() {
    return chosen("tool") === "brush" ? this.size.valueAsNumber : 0;
  }

  change() {
    const tool = chosen("tool");
    this.cancel();
    part("frame").dataset.tool = tool ?? "";
    if (tool === "select") this.map.dragging.enable();
    else this.map.dragging.disable();
    part("ring").style.width = `${2 * this.radius}px`;
    this.explain();
  }

  explain() {
    const { draft, selected } = this.editor, tool = chosen("tool"), action = chosen("action"), units = `${draft.plan.noun}s`;
    const how = tool === "box" ? `Drag a box round ${units}` : `Click or drag over ${units}`;
    const title = (draft.districts[selected]?.removed ?? true) ? "" : titleOf(draft.districts[selected]);
    if (this.editor.moves.proposal) say("This is only a preview. Apply it, or discard it.");
    else if (tool === "select") say(title ? `Choose Brush or Box to add ${units} to ${title}.` : "Click the district that should grow.");
    else if (action === "lock") say(`${how} to lock them in their districts.`);
    else if (action === "unlock") say(`${how} to let Rebalance move them again.`);
    else if (!title) say("Start inside the district that should grow, and drag outwards.");
    else say(`${how} to add them to ${title}. Right-click picks another district; right-drag moves the map.`);
  }

  /** @param {Point} point @param {number} slack How far a box reaches beyond its corners. */
  begin(point, slack = 0) {
    const { editor } = this;
    if (editor.isWaiting) return;
    const isPick = chosen("action") === "paint" && editor.selected < 0;
    if (chosen("action") === "paint") {
      if (isPick) this.pick(point);
      if (editor.selected < 0) return;
      const district = editor.draft.districts[editor.selected];
      if (district.locked) return say(`${titleOf(district)} is locked. Unlock it in the table to paint with it.`);
    }
    this.stroke = { start: point, last: point, slack, isPick, locked: new Set() };
    this.extend(point);
  }

  /** @param {Point} point */
  extend(point) {
    const { stroke, scale } = this, { ground, draft } = this.editor;
    if (!stroke) return;
    if (chosen("tool") === "box") {
      const box = enclosing([stroke.start, point].map(({ x, y }) => boxAround(x, y, stroke.slack)));
      const corner = this.onScreen({ x: box.left, y: box.top });
      const [width, height] = [(box.right - box.left) * scale, (box.bottom - box.top) * scale];
      part("box").style.cssText = `display:block;left:${corner.x}px;top:${corner.y}px;width:${width}px;height:${height}px`;
      draft.abandon();
      stroke.locked.clear();
      this.apply([...ground.boxed(box), ...(Math.max(width, height) < CLICK_PIXELS ? ground.brushed(point, point, 0, 1) : [])]);
    } else {
      this.apply(ground.brushed(stroke.last, point, this.radius / scale, SAMPLE_PIXELS / scale));
    }
    stroke.last = point;
  }

  /** @param {number[]} units */
  apply(units) {
    const { draft, selected } = this.editor, action = chosen("action");
    for (const unit of units) {
      const label = draft.labels[unit];
      if (action !== "paint") draft.set(unit, label, action === "lock" ? LOCKED : FREE);
      else if (!draft.isLocked(unit)) draft.set(unit, selected, PAINTED);
      const isRefused = action === "paint" ? draft.labels[unit] !== selected : action === "unlock" && draft.isLocked(unit);
      if (isRefused) this.stroke?.locked.add(label);
    }
  }

  finish() {
    const { stroke } = this, { draft, selected } = this.editor, action = chosen("action");
    if (!stroke) return;
    const touched = count(draft.overwritten.size, draft.plan.noun);
    const added = [...draft.overwritten.values()].filter(([label]) => label !== selected).length;
    const isClick = Math.hypot(stroke.last.x - stroke.start.x, stroke.last.y - stroke.start.y) * this.scale < CLICK_PIXELS;
    if (action !== "paint") draft.commit(`${action === "lock" ? "Lock" : "Unlock"} ${touched}`);
    else if (added) draft.commit(`Add ${count(added, draft.plan.noun)} to ${titleOf(draft.districts[selected])}`);
    else if (!(stroke.isPick && isClick)) draft.commit(`Hold ${touched} in ${titleOf(draft.districts[selected])}`);
    this.cancel();
    if (stroke.locked.size) this.explainLocks([...stroke.locked]);
  }

  /** @param {number[]} labels The districts in which a stroke met a lock. */
  explainLocks(labels) {
    const { districts, plan } = this.editor.draft;
    const isOne = labels.length === 1;
    const which = isOne ? `${titleOf(districts[labels[0]])} is` : `${labels.length} of these districts are`;
    if (chosen("action") === "unlock") say(`${which} locked as a whole. Untick ${isOne ? "it" : "them"} under Lock in the table.`);
    else say(`Locked ${plan.noun}s stay where they are. Unlock them, or their district, to move them.`);
  }

  cancel() {
    if (this.stroke) this.editor.draft.abandon();
    this.stroke = null;
    part("box").style.display = "none";
  }

  /** @param {Point} point */
  pick(point) {
    const { editor } = this;
    editor.select(editor.draft.labels[editor.ground.unitAt(point)] ?? -1);
  }

  /** @param {Point} point */
  onScreen({ x, y }) {
    return this.map.latLngToContainerPoint(toLatLng(x, y));
  }

  /** Outline the unit at a point and describe it there, or clear both. @param {Point | null} point */
  describe(point) {
    const { draft, ground, stage, totals } = this.editor, { plan } = draft;
    const unit = point && !(this.stroke && this.radius) ? ground.unitAt(point) : -1;
    const ring = part("ring"), at = point && this.onScreen(point);
    ring.hidden = !at || !this.radius;
    if (at) ring.style.translate = `${at.x}px ${at.y}px`;
    stage.point(unit);
    if (!point || unit < 0 || this.stroke) return showTooltip(null, null, []);
    const label = draft.labels[unit], off = totals.deviations[label], was = plan.labels[unit];
    const own = plan.weights[unit] / plan.perIncident, name = plan.ids ? plan.ids[unit] : `this ${plan.noun}`;
    /** @type {[string, string][]} */
    const facts = [[plan.workloadName, amount(totals.workloads[label], totals.mean)], ["", signed(off, percent(off))]];
    showTooltip(at, { name: draft.districts[label].name, facts }, [
      [
        `${plan.workloadName} in ${name}: ${amount(own, Number.isInteger(own) ? 100 : Math.max(own, 1))}`,
        was !== label && `was in ${plan.districts[was].name}`,
        draft.isLocked(unit) && "locked",
      ].filter(Boolean).join(", "),
      stage.streets?.nameAt(point, this.scale),
    ]);
  }

  followPointer() {
    const { map } = this, surface = map.getContainer();
    const pointOf = (/** @type {MouseEvent} */ event) => map.project(map.mouseEventToLatLng(event), GRID_ZOOM);
    /** Where a drag with the right or middle button began, and has got to. @type {{start: L.Point, last: L.Point} | null} */
    let pan = null;
    surface.addEventListener("pointerdown", (event) => {
      if (event.target instanceof Element && event.target.closest(".leaflet-control")) return;
      // A second finger means a pinch.
      if (!event.isPrimary) return this.cancel();
      const at = L.point(event.clientX, event.clientY);
      if (event.button !== 0 || event.altKey) pan = { start: at, last: at };
      else if (chosen("tool") === "select") return;
      else this.begin(pointOf(event));
      surface.setPointerCapture(event.pointerId);
    });
    surface.addEventListener("pointermove", (event) => {
      const at = L.point(event.clientX, event.clientY);
      if (pan && !(event.buttons & 1 && map.dragging.enabled())) map.panBy(pan.last.subtract(at), { animate: false });
      if (pan) pan.last = at;
      else if (event.buttons) this.extend(pointOf(event));
      this.describe(event.buttons && !this.stroke ? null : pointOf(event));
    });
    surface.addEventListener("pointerup", (event) => {
      if (pan && pan.start.distanceTo(pan.last) < CLICK_PIXELS) this.pick(pointOf(event));
      pan = null;
      this.finish();
    });
    surface.addEventListener("pointercancel", () => this.cancel());
    surface.addEventListener("pointerleave", () => this.describe(null));
    surface.addEventListener("contextmenu", (event) => event.preventDefault());
    map.on("zoomstart", () => this.describe(null));
    map.on("click", ({ latlng }) => chosen("tool") === "select" && this.pick(map.project(latlng, GRID_ZOOM)));
  }
}
