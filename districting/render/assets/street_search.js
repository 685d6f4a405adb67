/**
 * A street, or a corner if it has a `point`. Geometry is in grid pixels.
 * @typedef {{title: string, lines: StreetLine[], point?: L.Point, misfit: number}} StreetPlace
 */

const MOST_PLACES = 8;
const MOST_PAIRED_STREETS = 25;
// A place that fits this much worse than the best is not offered.
const WORST_RUNNER_UP = 0.9;
// Grid pixels are about a quarter of a metre. Lines are simplified, so a street may stop just short of another.
const MEETING_PIXELS = 30;
// Both halves of a divided road meet a street at one corner.
const CORNER_PIXELS = 300;
const CORNER_JOINS = /[&/\\@+,]|\s(?:and|at|x|y|et)\s/gi;

/** Finds streets and corners by name. It needs geometry.js and street_spelling.js, and knows of no page. */
class StreetSearch {
  /** @param {StreetLine[]} lines Those that have names. */
  constructor(lines) {
    /** @type {Map<string, {title: string, spelt: SpeltName, lines: StreetLine[]}>} */
    this.streets = new Map();
    for (const line of lines) {
      const street = this.streets.get(line.name) ?? { title: line.name, spelt: spellStreet(line.name), lines: [] };
      street.lines.push(line);
      this.streets.set(line.name, street);
    }
  }

  /**
   * The places that the text may mean, the likeliest first, and a note if they are not what it asks for.
   * @param {string} text @returns {{places: StreetPlace[], note: string}}
   */
  find(text) {
    if (!this.streets.size) return { places: [], note: "The streets of this plan have no names, so they cannot be searched." };
    if (!text.trim()) return { places: [], note: "" };
    const joins = [...text.matchAll(CORNER_JOINS)];
    let places = [...this.named(text), ...this.cornersAt(text, joins)];
    if (!places.length) places = this.cornersAt(text, [...text.matchAll(/\s+/g)]);
    if (places.length) return { places: likeliestPlaces(places), note: "" };
    const street = likeliestPlaces(this.named(text.replace(/^\s*\d+\w?\s/, "")));
    if (street.length) return { places: street, note: "House numbers are not searched. Add a cross street to find a corner." };
    return this.explain(joins.length ? halvesOf(text, joins[0]) : [text]);
  }

  /** Why nothing was found, with the streets that were. @param {string[]} parts */
  explain(parts) {
    const typed = parts.map((part) => part.trim()).filter(Boolean);
    const found = typed.map((part) => likeliestPlaces(this.named(part)));
    const unknown = typed.filter((_, i) => !found[i].length).map((part) => `“${part}”`);
    const places = found.flatMap((streets) => streets.slice(0, MOST_PLACES / 2));
    if (unknown.length) return { places, note: `No street here is named ${unknown.join(" or ")}.` };
    return { places, note: found.length > 1 ? `${found[0][0].title} and ${found[1][0].title} do not meet here.` : "" };
  }

  /** @param {string} text @returns {StreetPlace[]} */
  named(text) {
    const typed = spellStreet(text);
    if (!typed.words.length) return [];
    return [...this.streets.values()]
      .map(({ title, spelt, lines }) => ({ title, lines, misfit: streetMisfit(typed, spelt) }))
      .filter(({ misfit }) => misfit < Infinity)
      .sort((a, b) => a.misfit - b.misfit || spanOf(b.lines) - spanOf(a.lines));
  }

  /** The corners that the text means, if it is cut in two at any one of these. @param {string} text @param {RegExpExecArray[]} cuts */
  cornersAt(text, cuts) {
    /** @type {StreetPlace[]} */
    const corners = [];
    for (const cut of cuts) {
      const [firsts, seconds] = halvesOf(text, cut).map((half) => nearlyBest(this.named(half)).slice(0, MOST_PAIRED_STREETS));
      for (const a of firsts) {
        for (const b of seconds.filter(({ title }) => title !== a.title)) {
          const corner = { title: `${a.title} & ${b.title}`, lines: [...a.lines, ...b.lines], misfit: a.misfit + b.misfit };
          corners.push(...meetingsOf(a.lines, b.lines).map((point) => ({ ...corner, point })));
        }
      }
    }
    return corners;
  }
}

/** @param {string} text @param {RegExpExecArray} cut */
const halvesOf = (text, cut) => [text.slice(0, cut.index), text.slice(cut.index + cut[0].length)];

/** @param {StreetLine[]} lines */
const spanOf = (lines) => lines.reduce((sum, { left, top, right, bottom }) => sum + Math.hypot(right - left, bottom - top), 0);

/** @param {StreetPlace[]} sorted */
const nearlyBest = (sorted) => sorted.filter(({ misfit }) => misfit < sorted[0].misfit + WORST_RUNNER_UP);

/** The best few, with each corner once. @param {StreetPlace[]} places */
function likeliestPlaces(places) {
  /** @type {StreetPlace[]} */
  const kept = [];
  for (const place of nearlyBest(places.toSorted((a, b) => a.misfit - b.misfit))) {
    const isKnown = kept.some(({ point }) => point && place.point && point.distanceTo(place.point) < CORNER_PIXELS);
    if (!isKnown && kept.length < MOST_PLACES) kept.push(place);
  }
  return kept;
}

/** Where two streets cross or touch. @param {StreetLine[]} firsts @param {StreetLine[]} seconds */
function meetingsOf(firsts, seconds) {
  const reach = MEETING_PIXELS;
  const points = [];
  for (const { path, left, top, right, bottom } of firsts) {
    const around = { left: left - reach, top: top - reach, right: right + reach, bottom: bottom + reach };
    for (const other of seconds.filter((line) => overlap(line, around))) {
      points.push(...crossingsOf(path, other.path), ...verticesOn(path, other.path), ...verticesOn(other.path, path));
    }
  }
  return points;
}

/** @param {Int32Array} a @param {Int32Array} b */
function* crossingsOf(a, b) {
  for (let i = 2; i < a.length; i += 2) {
    const along = L.point(a[i] - a[i - 2], a[i + 1] - a[i - 1]);
    for (let j = 2; j < b.length; j += 2) {
      const [dx, dy] = [b[j] - b[j - 2], b[j + 1] - b[j - 1]];
      const [gapX, gapY] = [b[j - 2] - a[i - 2], b[j - 1] - a[i - 1]];
      const turn = along.x * dy - along.y * dx;
      const onA = (gapX * dy - gapY * dx) / turn;
      const onB = (gapX * along.y - gapY * along.x) / turn;
      if (onA >= 0 && onA <= 1 && onB >= 0 && onB <= 1) yield along.multiplyBy(onA).add([a[i - 2], a[i - 1]]);
    }
  }
}

/** The vertices of one path that lie on another. @param {Int32Array} path @param {Int32Array} other */
function* verticesOn(path, other) {
  for (let i = 0; i < path.length; i += 2) {
    for (let j = 2; j < other.length; j += 2) {
      if (segmentDistance(path[i], path[i + 1], other, j - 2, j) < MEETING_PIXELS) yield L.point(path[i], path[i + 1]);
    }
  }
}
