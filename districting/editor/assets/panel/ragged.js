import { button, part } from "../page.js";
import { request } from "../server.js";
/** @import { Editor } from "../editor.js" */

/** @typedef {{label: number, phrase: string, units: number[]}} Raggedness */

const PAUSE_MS = 250;

/** The card that names ragged districts. The server judges each one once, and again when its ground has changed. */
export class RaggedDistricts {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    /** The labels that were last judged. @type {Int32Array | undefined} */
    this.judged = undefined;
    /** @type {Raggedness[]} */
    this.found = [];
    this.shown = "";
    this.timer = 0;
    this.isAsking = false;
  }

  /** The districts whose ground is not as it was when they were judged. */
  get unjudged() {
    const { draft } = this.editor;
    const { judged } = this;
    if (!judged) return new Set(draft.live);
    const changed = new Set();
    draft.labels.forEach((label, unit) => label !== judged[unit] && changed.add(label).add(judged[unit]));
    return changed;
  }

  update() {
    const { draft, problems, stage } = this.editor;
    const { unjudged } = this;
    clearTimeout(this.timer);
    if (unjudged.size && !this.isAsking) this.timer = setTimeout(() => this.ask(), PAUSE_MS);
    // One that is in pieces has a worse fault, which is named already.
    const broken = new Set(problems.filter(({ kind }) => kind === "pieces").map(({ label }) => label));
    const ragged = this.found.filter(({ label }) => !unjudged.has(label) && !broken.has(label));
    const texts = ragged.map(({ label, phrase }) => `${titleOf(draft.districts[label])} is ragged: it ${phrase}.`);
    const shown = JSON.stringify([texts, ragged]);
    if (shown === this.shown) return;
    this.shown = shown;
    part("ragged").hidden = !ragged.length;
    const rows = ragged.map(({ units }, i) => element("li", {}, element("p", {}, texts[i]), button("Zoom", () => stage.zoomTo(units))));
    part("ragged-list").replaceChildren(...rows);
  }

  async ask() {
    const { editor, unjudged } = this;
    if (editor.tools.stroke) return;
    const { live } = editor.draft;
    const labels = editor.draft.labels.slice();
    const asked = [...live.keys()].filter((i) => unjudged.has(live[i]));
    this.isAsking = true;
    /** @type {{ragged: Raggedness[]} | null} */
    const answer = await request("ragged", { ...editor.draft.message(), asked }).catch(() => null);
    this.isAsking = false;
    // The journal tells of a server that has stopped, and the next edit asks again.
    if (!answer) return;
    const fresh = answer.ragged.map((found) => ({ ...found, label: live[found.label] }));
    this.found = [...this.found.filter(({ label }) => !unjudged.has(label)), ...fresh].sort((a, b) => a.label - b.label);
    this.judged = labels;
    this.update();
  }
}
