// Numbers as render/figures.py writes them, so that the editor and the saved map agree.

/** @param {number} value @param {number} decimals */
const fixed = (value, decimals) => FORMATS[decimals].format(value);
const FORMATS = [0, 1, 2, 3, 4].map(
  (digits) => new Intl.NumberFormat("en", { minimumFractionDigits: digits, maximumFractionDigits: digits }),
);

/** With the decimals that give `like` three digits. @param {number} value @param {number} like */
export function amount(value, like = value) {
  return fixed(value, like ? Math.min(4, Math.max(0, 2 - Math.floor(Math.log10(Math.abs(like))))) : 0);
}

/** @param {number} fraction */
export const percent = (fraction) => `${fixed(100 * Math.abs(fraction), Math.abs(fraction) < 0.00995 ? 2 : 1)}%`;

/** @param {number} value @param {string} text Its size, in words. */
export const signed = (value, text) => (/[1-9]/.test(text) ? (value > 0 ? "+" : "\u2212") + text : text);

/** @param {number} number @param {string} noun */
export const count = (number, noun) => `${fixed(number, 0)} ${noun}${number === 1 ? "" : "s"}`;

/** As in "1, 2 and 3". @param {string[]} words */
export const listing = (words) => new Intl.ListFormat("en-GB").format(words);
