// How well typed words fit a street's name. A misfit is 0 for the same name, and Infinity for another street.

/** @typedef {{text: string, key: string}} StreetWord `key` is the same for Fifth and 5th, or for Road and Rd. */
/** @typedef {{words: StreetWord[], core: StreetWord[]}} SpeltName The core of W Madison St is Madison. */

/** Each spelling, with the first of its group. @param {string} groups */
const spellingsOf = (groups) =>
  new Map(groups.split(/,\s*/).flatMap((group) => group.split(" ").map((word, _, [first]) => [word, first])));
const COMPASS_WORDS = spellingsOf(`n north, s south, e east, w west, ne northeast, nw northwest, se southeast, sw southwest`);
const STREET_KINDS = spellingsOf(`st street str saint, ave avenue av avenida, rd road, blvd boulevard bl bd, dr drive, ln lane,
  ct court, pl place, ter terrace terr, cir circle, cres crescent, pkwy parkway pky, hwy highway, expy expressway,
  fwy freeway, trl trail, sq square, aly alley, way wy, plz plaza, tpke turnpike, rte route, rue, rua, calle`);
const SHORTENED_WORDS = spellingsOf(`mt mount, ft fort, jr junior, pt point, hts heights, ctr center centre`);
const ORDINAL_WORDS = `first second third fourth fifth sixth seventh eighth ninth tenth eleventh twelfth thirteenth
  fourteenth fifteenth sixteenth seventeenth eighteenth nineteenth`.split(/\s+/);
const TENS_STEMS = ["twent", "thirt", "fort", "fift", "sixt", "sevent", "eight", "ninet"];
const MISFITS = { unsaidPoint: 0.02, spareKind: 0.2, spacing: 0.2, unsaidWord: 0.3, begun: 0.4, otherKind: 0.6, slip: 1 };

/** @param {string} name @returns {SpeltName} */
function spellStreet(name) {
  const plain = name.normalize("NFKD").toLowerCase().replace(/[\p{M}'’]/gu, "");
  /** @type {StreetWord[]} */
  const words = [];
  for (const text of plain.match(/[\p{L}\p{N}]+/gu) ?? []) {
    const tens = TENS_STEMS.findIndex((stem) => words.at(-1)?.text === `${stem}y`);
    const ones = ORDINAL_WORDS.slice(0, 9).indexOf(text);
    if (tens >= 0 && ones >= 0) words.push({ text: words.pop()?.text + text, key: `${tens + 2}${ones + 1}` });
    else words.push({ text, key: streetWordKey(text) });
  }
  // One word always stays, as in North Ave or E Street.
  const core = [...words];
  for (const table of [COMPASS_WORDS, STREET_KINDS]) if (core.length > 1 && table.has(core[core.length - 1].key)) core.pop();
  for (const table of [COMPASS_WORDS, STREET_KINDS]) if (core.length > 1 && table.has(core[0].key)) core.shift();
  return { words, core };
}

/** @param {string} text */
function streetWordKey(text) {
  const digits = /^0*(\d+)(st|nd|rd|th|d)?$/.exec(text)?.[1];
  const tens = TENS_STEMS.findIndex((stem) => text === `${stem}ieth`);
  if (digits) return digits;
  if (tens >= 0) return `${tens + 2}0`;
  if (ORDINAL_WORDS.includes(text)) return String(ORDINAL_WORDS.indexOf(text) + 1);
  return COMPASS_WORDS.get(text) ?? STREET_KINDS.get(text) ?? SHORTENED_WORDS.get(text) ?? text;
}

/** @param {SpeltName} typed @param {SpeltName} name */
function streetMisfit(typed, name) {
  const run = (/** @type {SpeltName} */ { core }) => core.map(({ text }) => text).join("");
  const initials = name.core.map(({ text }) => text[0]).join("");
  // La Salle for LaSalle, or MLK for Martin Luther King Jr.
  const isRunTogether = run(typed) === run(name) || (run(typed).length > 2 && initials.startsWith(run(typed)));
  const misfit = wordsMisfit(typed, name);
  return misfit === Infinity && isRunTogether ? MISFITS.spacing + wordsMisfit(withCore(typed, name.core), name) : misfit;
}

/** @param {SpeltName} name @param {StreetWord[]} core @returns {SpeltName} */
const withCore = (name, core) => ({ words: [...core, ...name.words.filter((word) => !name.core.includes(word))], core });

/** @param {SpeltName} typed @param {SpeltName} name */
function wordsMisfit(typed, name) {
  const unsaid = new Set(name.words);
  let total = 0;
  for (const word of new Set([...typed.core, ...typed.words])) {
    const misfits = [...unsaid].map((other) => wordMisfit(word, other, typed.core.length > 1));
    const least = Math.min(...misfits);
    if (least < Infinity) unsaid.delete([...unsaid][misfits.indexOf(least)]);
    total += least < Infinity ? least : spareMisfit(word, name);
    if (total === Infinity) return total;
  }
  const said = name.core.filter((word) => !unsaid.has(word));
  if (!said.length || (name.core.length > 1 && said.every(({ text }) => /^\p{L}$/u.test(text)))) return Infinity;
  for (const word of unsaid) {
    if (name.core.includes(word)) total += MISFITS.unsaidWord;
    else if (COMPASS_WORDS.has(word.key)) total += MISFITS.unsaidPoint;
  }
  return total;
}

/** @param {StreetWord} typed @param {StreetWord} word @param {boolean} mayBeInitial As in M L King. */
function wordMisfit(typed, word, mayBeInitial) {
  if (typed.key === word.key) return 0;
  // 15th is no slip for 16th, nor East for West, and St is not the start of Stanford.
  if (/\d/.test(typed.key) || COMPASS_WORDS.has(typed.key) || STREET_KINDS.has(typed.key)) return Infinity;
  if (typed.text.length > 1 && word.text.startsWith(typed.text)) return MISFITS.begun;
  if (mayBeInitial && word.text === typed.text[0] && !COMPASS_WORDS.has(word.key)) return MISFITS.begun;
  const allowed = Math.min(2, Math.floor(typed.text.length / 4));
  if (Math.abs(typed.text.length - word.text.length) > allowed) return Infinity;
  const slips = slipsBetween(typed.text, word.text);
  return slips <= allowed ? slips * MISFITS.slip : Infinity;
}

/** For a typed word that the name lacks, which only a compass point or a kind may be. @param {StreetWord} typed @param {SpeltName} name */
function spareMisfit(typed, name) {
  for (const table of [COMPASS_WORDS, STREET_KINDS]) {
    const meant = table.has(typed.key) ? typed.key : [...table].find(([text]) => isNearly(typed, text))?.[1];
    if (!meant) continue;
    const own = name.words.filter((word) => table.has(word.key) && !name.core.includes(word));
    return own.length && own.every(({ key }) => key !== meant) ? MISFITS.otherKind : MISFITS.spareKind;
  }
  return Infinity;
}

/** Whether it is a long word half typed or mistyped. @param {StreetWord} typed @param {string} text */
const isNearly = (typed, text) => text.length > 5 && wordMisfit(typed, { text, key: text }, false) <= MISFITS.slip;

/** Letters added, dropped, changed or swapped. @param {string} a @param {string} b */
function slipsBetween(a, b) {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const isSwap = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const changed = rows[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      row.push(Math.min(row[j - 1] + 1, rows[i - 1][j] + 1, changed, isSwap ? rows[i - 2][j - 2] + 1 : Infinity));
    }
    rows.push(row);
  }
  return rows[a.length][b.length];
}
