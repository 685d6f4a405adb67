import { PAINTED } from "../plan/draft.js";
import { enclosing } from "../plan/ground.js";
/** @import { Draft } from "../plan/draft.js" */
/** @import { Ground } from "../plan/ground.js" */

// A unit's look is these bits, above which is its label.
const SELECTED = 1, HATCHED = 2, DOTTED = 4, MOVED = 8, FAULTY = 16, LABEL_SHIFT = 5;
// The width of a typical unit, in pixels, from which each unit is outlined.
const OUTLINED_FROM = 7;
// More than any line or dot reaches beyond its unit.
const BLEED_PIXELS = 5;
const UNITS_PER_STROKE = 24;

/** The units, in their districts' colours. After a stroke it draws again only where a unit's look has changed. */
export class UnitCanvas extends Sheet {
  /** @param {L.Map} map @param {Draft} draft @param {Ground} ground */
  constructor(map, draft, ground) {
    super(() => {}, "fills");
    this.map = map;
    this.draft = draft;
    this.ground = ground;
    this.looks = new Int32Array(ground.all.length);
    /** @type {string[]} */
    this.colours = [];
    this.showsBefore = true;
    this.opacity = 0.75;
    this.canvas = /** @type {HTMLCanvasElement} */ (/** @type {unknown} */ (null));
    this.view = { ...boxOf([]), scale: 1, zoom: 0 };
    this.zoom = 0;
  }

  /** @param {number} selected @param {number[]} moved @param {number[]} faulty @param {string[]} colours */
  update(selected, moved, faulty, colours) {
    const { draft, ground } = this, old = this.looks;
    const looks = draft.labels.map((label, unit) => {
      const mark = draft.isLocked(unit) ? HATCHED : draft.marks[unit] === PAINTED ? DOTTED : 0;
      return (label << LABEL_SHIFT) | mark | (label === selected ? SELECTED : 0);
    });
    for (const unit of moved) looks[unit] |= MOVED;
    for (const unit of faulty) looks[unit] |= FAULTY;
    this.looks = looks;
    const isRecoloured = colours.map((colour, label) => colour !== this.colours[label]);
    this.colours = colours;
    const changed = ground.all.filter((unit) => looks[unit] !== old[unit] || isRecoloured[draft.labels[unit]]);
    if (changed.length && this.canvas) this.paint(enclosing(changed.map((unit) => ground.boxes[unit])));
  }

  /** A Sheet hands its picture over whole. This one keeps a canvas that can be drawn on again. */
  redraw() {
    const { map } = this, margin = map.getSize().multiplyBy(SHEET_MARGIN / 2).round();
    const corner = L.point(map.getPixelBounds().getTopLeft()).subtract(margin), size = map.getSize().add(margin.multiplyBy(2));
    const far = corner.add(size), zoom = map.getZoom(), scale = 2 ** (zoom - GRID_ZOOM);
    this.zoom = zoom;
    this.view = { left: corner.x / scale, top: corner.y / scale, right: far.x / scale, bottom: far.y / scale, scale, zoom };
    this.setBounds(L.latLngBounds(map.unproject(corner), map.unproject(far)));
    this.canvas = /** @type {HTMLCanvasElement} */ (/** @type {unknown} */ (this.getElement()));
    [this.canvas.width, this.canvas.height] = [size.x * devicePixelRatio || 1, size.y * devicePixelRatio || 1];
    this.paint(this.view);
  }

  /** @param {Box} box */
  paint(box) {
    const { view, ground, looks } = this, pen = this.canvas.getContext("2d"), bleed = BLEED_PIXELS / view.scale;
    if (!pen || !overlap(box, view)) return;
    const left = Math.max(box.left - bleed, view.left), right = Math.min(box.right + bleed, view.right);
    const top = Math.max(box.top - bleed, view.top), bottom = Math.min(box.bottom + bleed, view.bottom);
    const units = ground.near({ left: left - bleed, top: top - bleed, right: right + bleed, bottom: bottom + bleed });
    const having = (/** @type {number} */ bit) => units.filter((unit) => looks[unit] & bit);
    // Whole device pixels, or the patch would show a seam.
    const sharp = view.scale * devicePixelRatio;
    const [x, y] = [Math.floor((left - view.left) * sharp), Math.floor((top - view.top) * sharp)];
    const [width, height] = [Math.ceil((right - view.left) * sharp) - x, Math.ceil((bottom - view.top) * sharp) - y];
    pen.save();
    pen.beginPath();
    pen.rect(x, y, width, height);
    pen.clip();
    pen.clearRect(x, y, width, height);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.lineJoin = pen.lineCap = "round";
    this.colour(pen, units);
    this.fill(pen, having(HATCHED), hatching(pen));
    const grain = ground.grain * view.scale, { labels, plan } = this.draft;
    // The outline of an intersection's ground must not look like a street.
    const hairline = plan.noun === "intersection" ? "#ffffffa0" : `${INK}30`;
    if (grain > OUTLINED_FROM) this.borders(pen, units, (unit) => unit, hairline, 0.8);
    if (this.showsBefore) {
      const was = plan.labels, isGone = (/** @type {number} */ a, /** @type {number} */ b) => b >= 0 && labels[a] === labels[b];
      pen.setLineDash([3, 4]);
      this.borders(pen, units, (unit) => was[unit], WARNING, 1.4, isGone);
      pen.setLineDash([]);
    }
    this.borders(pen, units, (unit) => labels[unit], INK, grain > OUTLINED_FROM ? 1.6 : 0.9);
    this.borders(pen, having(SELECTED), (unit) => looks[unit] & SELECTED, INK, 3);
    this.borders(pen, having(MOVED), (unit) => looks[unit] & MOVED, "#fff", 5.5);
    this.borders(pen, having(MOVED), (unit) => looks[unit] & MOVED, "#1d4f91", 3);
    this.borders(pen, having(FAULTY), (unit) => looks[unit] & FAULTY, WARNING, 4);
    this.dots(pen, having(DOTTED), Math.max(1, Math.min(3, grain / 7)));
    pen.restore();
  }

  /** One path a district, so that no seam shows inside it. @param {CanvasRenderingContext2D} pen @param {number[]} units */
  colour(pen, units) {
    const { labels, districts } = this.draft;
    /** @type {number[][]} */
    const members = districts.map(() => []);
    for (const unit of units) members[labels[unit]].push(unit);
    members.forEach((own, label) => {
      pen.globalAlpha = this.opacity + (this.looks[own[0]] & SELECTED ? 0.25 : 0);
      this.fill(pen, own, this.colours[label]);
    });
    pen.globalAlpha = 1;
  }

  /** @param {CanvasRenderingContext2D} pen @param {number[]} units @param {string | CanvasPattern} style */
  fill(pen, units, style) {
    if (!units.length) return;
    pen.beginPath();
    for (const unit of units) for (const ring of this.ground.rings[unit]) trace(pen, ring, this.view);
    pen.fillStyle = style;
    pen.fill("evenodd");
  }

  /**
   * Draw the sides of these units across which `key` changes, and which `wanted` accepts.
   * @param {CanvasRenderingContext2D} pen @param {number[]} units @param {(unit: number) => number} key
   * @param {string} colour @param {number} width @param {(unit: number, other: number) => boolean} wanted
   */
  borders(pen, units, key, colour, width, wanted = () => true) {
    const { rings, across } = this.ground;
    Object.assign(pen, { strokeStyle: colour, lineWidth: width });
    for (let start = 0; start < units.length; start += UNITS_PER_STROKE) {
      pen.beginPath();
      for (const unit of units.slice(start, start + UNITS_PER_STROKE)) {
        across[unit].forEach((sides, ring) => {
          // The side with the higher key draws a shared border, so that it is drawn once.
          for (let i = 0, first = 0; i <= sides.length; i++) {
            if (i < sides.length && (sides[i] < 0 || key(sides[i]) < key(unit)) && wanted(unit, sides[i])) continue;
            if (i > first) trace(pen, rings[unit][ring].subarray(2 * first, 2 * i + 2), this.view);
            first = i + 1;
          }
        });
      }
      pen.stroke();
    }
  }

  /** @param {CanvasRenderingContext2D} pen @param {number[]} units @param {number} radius */
  dots(pen, units, radius) {
    const { left, top, scale } = this.view;
    pen.fillStyle = INK;
    for (const { x, y } of units.map((unit) => this.ground.centres[unit])) {
      pen.beginPath();
      pen.arc((x - left) * scale, (y - top) * scale, radius, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}

/** @param {CanvasRenderingContext2D} pen */
function hatching(pen) {
  const side = 6, tile = element("canvas", { width: side, height: side }), ink = tile.getContext("2d");
  for (let i = 0; i < side; i++) if (ink) Object.assign(ink, { fillStyle: `${INK}b0` }).fillRect(i, side - 1 - i, 1, 1);
  return pen.createPattern(tile, "repeat") ?? INK;
}
