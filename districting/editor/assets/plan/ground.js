/** The units' shapes and neighbours, which no edit changes. Geometry is in grid pixels. */
export class Ground {
  /** @param {OpenedPlan} plan */
  constructor({ shapes, edges }) {
    this.rings = decode(shapes);
    this.all = [...this.rings.keys()];
    this.boxes = this.rings.map((rings) => enclosing(rings.map(boxOf)));
    this.across = unitsAcross(this.rings);
    /** @type {number[][]} */
    this.neighbours = this.rings.map(() => []);
    for (let i = 0; i < edges.length; i += 2) {
      this.neighbours[edges[i]].push(edges[i + 1]);
      this.neighbours[edges[i + 1]].push(edges[i]);
    }
    this.centres = this.all.map((unit) => this.innerPoint(unit));
    const areas = this.boxes.map(({ left, top, right, bottom }) => (right > left ? (right - left) * (bottom - top) : 0));
    /** The width of a typical unit. */
    this.grain = Math.sqrt(areas.sort((a, b) => a - b)[areas.length >> 1]);
    const { x, y } = this.centres.find((centre) => Number.isFinite(centre.y)) ?? { x: 0, y: 0 };
    const metresPerPixel = toLatLng(x, y).distanceTo(toLatLng(x + 1000, y)) / 1000;
    this.sides = this.all.map((unit) => this.measureSides(unit, metresPerPixel));
  }

  /**
   * The units that touch this one, across a barrier too, with the metres that they share. -1 is the outside.
   * @param {number} unit @param {number} metresPerPixel
   */
  measureSides(unit, metresPerPixel) {
    /** @type {Map<number, number>} */
    const shared = new Map();
    this.rings[unit].forEach((ring, r) => {
      this.across[unit][r].forEach((other, i) => {
        const pixels = Math.hypot(ring[2 * i + 2] - ring[2 * i], ring[2 * i + 3] - ring[2 * i + 1]);
        if (other !== unit) shared.set(other, (shared.get(other) ?? 0) + pixels * metresPerPixel);
      });
    });
    return [...shared];
  }

  /** Where the unit's outline crosses a level line. @param {number} unit @param {number} y */
  crossings(unit, y) {
    const found = [];
    for (const ring of this.rings[unit]) {
      for (let i = 2; i < ring.length; i += 2) {
        if (ring[i - 1] > y === ring[i + 1] > y) continue;
        found.push(ring[i] + ((ring[i - 2] - ring[i]) * (y - ring[i + 1])) / (ring[i - 1] - ring[i + 1]));
      }
    }
    return found;
  }

  /** The middle of the unit's widest stretch, half-way up it. @param {number} unit @returns {Point} */
  innerPoint(unit) {
    const { left, top, bottom } = this.boxes[unit], y = (top + bottom) / 2;
    const xs = this.crossings(unit, y).sort((a, b) => a - b);
    let x = left, widest = 0;
    for (let i = 0; i < xs.length; i += 2) {
      if (xs[i + 1] - xs[i] > widest) [x, widest] = [(xs[i] + xs[i + 1]) / 2, xs[i + 1] - xs[i]];
    }
    return { x, y };
  }

  /** @param {number} unit @param {Point} point */
  holds(unit, { x, y }) {
    return this.crossings(unit, y).filter((at) => at > x).length % 2 === 1;
  }

  /** The units whose boxes meet this one. @param {Box} box */
  near(box) {
    return this.all.filter((unit) => overlap(this.boxes[unit], box));
  }

  /** The unit under a point, or -1. @param {Point} point */
  unitAt(point) {
    return this.near(boxAround(point.x, point.y, 1)).find((unit) => this.holds(unit, point)) ?? -1;
  }

  /**
   * The units that a round brush touches on its way, tried every `step`.
   * @param {Point} from @param {Point} to @param {number} radius @param {number} step
   */
  brushed(from, to, radius, step) {
    const steps = Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / Math.max(step, radius / 2)) || 1;
    const points = Array.from({ length: steps + 1 }, (_, i) => ({
      x: from.x + ((to.x - from.x) * i) / steps,
      y: from.y + ((to.y - from.y) * i) / steps,
    }));
    const dabs = points.map(({ x, y }) => boxAround(x, y, radius + 1));
    return this.near(enclosing(dabs)).filter((unit) =>
      points.some((point, i) => overlap(dabs[i], this.boxes[unit]) && this.touches(unit, point, radius)),
    );
  }

  /** @param {number} unit @param {Point} point @param {number} radius */
  touches(unit, point, radius) {
    for (const ring of this.rings[unit]) {
      for (let i = 2; i < ring.length; i += 2) {
        if (segmentDistance(point.x, point.y, ring, i - 2, i) < radius) return true;
      }
    }
    return this.holds(unit, point);
  }

  /** The units whose middles are in the box. @param {Box} box */
  boxed(box) {
    return this.near(box).filter((unit) => overlap(boxAround(this.centres[unit].x, this.centres[unit].y, 0), box));
  }

  /** The nearest unit in a direction, or the same one at the edge. @param {number} from @param {Point} way */
  next(from, way) {
    let best = from, least = Infinity;
    this.centres.forEach(({ x, y }, unit) => {
      const dx = x - this.centres[from].x, dy = y - this.centres[from].y;
      const ahead = dx * way.x + dy * way.y, aside = Math.abs(dx * way.y - dy * way.x);
      if (ahead > aside / 2 && ahead + 2 * aside < least) [best, least] = [unit, ahead + 2 * aside];
    });
    return best;
  }

  /** @param {number[]} units @param {Point} point */
  nearest(units, { x, y }) {
    const distance = (/** @type {number} */ unit) => Math.hypot(this.centres[unit].x - x, this.centres[unit].y - y);
    return units.reduce((best, unit) => (distance(unit) < distance(best) ? unit : best));
  }

  /** @param {number[]} units */
  bounds(units) {
    const { left, top, right, bottom } = enclosing(units.map((unit) => this.boxes[unit]));
    return L.latLngBounds(toLatLng(left, top), toLatLng(right, bottom));
  }
}

/** @param {Box[]} boxes */
export function enclosing(boxes) {
  const whole = boxOf([]);
  for (const { left, top, right, bottom } of boxes) {
    whole.left = Math.min(whole.left, left);
    whole.top = Math.min(whole.top, top);
    whole.right = Math.max(whole.right, right);
    whole.bottom = Math.max(whole.bottom, bottom);
  }
  return whole;
}

/** For each segment of each ring, the unit on its other side, or -1. @param {Int32Array[][]} units */
function unitsAcross(units) {
  /** @type {Map<number, [unit: number, sides: Int32Array, segment: number]>} */
  const unmatched = new Map();
  return units.map((rings, unit) =>
    rings.map((ring) => {
      const sides = new Int32Array(Math.max(0, ring.length / 2 - 1)).fill(-1);
      for (let segment = 0, i = 0; segment < sides.length; segment++, i += 2) {
        if (ring[i] === ring[i + 2] && ring[i + 1] === ring[i + 3]) {
          sides[segment] = unit;
          continue;
        }
        // Neighbours share their vertices, so a segment is known by its middle.
        const middle = ((ring[i] + ring[i + 2]) % 2 ** 26) * 2 ** 26 + ((ring[i + 1] + ring[i + 3]) % 2 ** 26);
        const twin = unmatched.get(middle);
        if (!twin) unmatched.set(middle, [unit, sides, segment]);
        else [sides[segment], twin[1][twin[2]]] = [twin[0], unit];
        if (twin) unmatched.delete(middle);
      }
      return sides;
    }),
  );
}
