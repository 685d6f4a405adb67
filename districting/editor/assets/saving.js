import { ask, find, messageOf, part, write } from "./page.js";
import { halt, isBehind, request, unitsOf } from "./server.js";
/** @import { Editor } from "./editor.js" */

/** @param {string} name */
const mapOf = (name) => `saved/${encodeURIComponent(name)}`;

/** The Save button and its dialogs, and the line that says where the edits are kept. */
export class Saving {
  /** @param {Editor} editor */
  constructor(editor) {
    const { journal, savedFolders } = editor.draft.plan;
    this.editor = editor;
    this.draft = editor.draft;
    /** The folder that was saved last, of those that are still there. */
    this.latest = journal.map((entry) => ("saved" in entry ? entry.saved : "")).findLast((name) => savedFolders.includes(name));
    part("save").addEventListener("click", () => this.begin());
  }

  showKept() {
    const { latest, draft: { savedAs, undos } } = this, isSaved = savedAs === latest, link = find("kept-map", HTMLAnchorElement);
    const edited = this.editor.journal.waiting.length ? "Keeping your edits…" : "Your edits are kept as a draft.";
    write(part("kept"), isSaved ? `Saved as ${savedAs}.` : undos.length ? edited : "No edits yet.");
    link.hidden = !latest;
    if (!latest) return;
    write(link, isSaved ? "See the map" : `Map of ${latest}, saved earlier`);
    link.href = mapOf(latest);
  }

  /** The plan on the screen, as the server takes it. */
  shown() {
    const { draft } = this;
    return { ...draft.message(), colours: draft.live.map((label) => draft.districts[label].colour) };
  }

  /** Ask with the size of the journal, by which the server tells a tab that is behind. @param {string} path @param {object} message */
  async send(path, message) {
    const { journal } = this.editor;
    await journal.sent;
    try {
      return await request(path, { ...message, size: journal.size });
    } catch (error) {
      if (isBehind(error)) halt("Not saved: this tab is behind", error);
      throw error;
    }
  }

  async begin() {
    const { editor } = this;
    try {
      find("folder-name", HTMLInputElement).value = (await this.send("prepare-save", this.shown())).name;
    } catch (error) {
      part("outcome").textContent = messageOf(error);
      return editor.stage.reveal(unitsOf(error));
    }
    if (!editor.isWaiting && !all("dialog[open]").length) ask("saving", () => this.save());
  }

  async save() {
    const shown = this.shown(), name = find("folder-name", HTMLInputElement).value.trim();
    const withCurrent = all("[name=compare][value=current]:checked").length > 0;
    /** @type {{name: string, path: string, lines: string[]}} */
    const saved = await this.send("save", { ...shown, name, withCurrent });
    const isUnchanged = JSON.stringify(shown) === JSON.stringify(this.shown());
    const lines = isUnchanged ? saved.lines : ["What you changed while it was being written is not in it.", ...saved.lines];
    this.latest = saved.name;
    if (isUnchanged) this.draft.play({ saved: saved.name });
    this.showKept();
    part("saved-path").textContent = saved.path;
    part("saved-lines").replaceChildren(...lines.map((line) => element("li", {}, line)));
    find("saved-map", HTMLAnchorElement).href = mapOf(saved.name);
    find("saving", HTMLDialogElement).close();
    find("saved", HTMLDialogElement).showModal();
  }
}
