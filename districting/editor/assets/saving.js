import { ask, find, messageOf, part, write } from "./page.js";
import { request } from "./server.js";
/** @import { Editor } from "./editor.js" */

/** The Save button and its dialogs, and the line that says where the edits are kept. */
export class Saving {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.draft = editor.draft;
    part("save").addEventListener("click", () => this.save());
  }

  showKept() {
    const { savedAs, undos } = this.draft;
    const edited = this.editor.journal.waiting.length ? "Keeping your edits…" : "Your edits are kept as a draft.";
    write(part("kept"), savedAs ? `Saved as ${savedAs}.` : undos.length ? edited : "No edits yet.");
  }

  async save() {
    const { draft, editor } = this, input = find("folder-name", HTMLInputElement), [problem] = editor.problems;
    if (problem) {
      part("outcome").textContent = `Not saved. ${problem.text} Mend it with the buttons on the map, or with Rebalance.`;
      return editor.stage.reveal(problem.units);
    }
    try {
      input.value = (await request("free-name")).name;
    } catch (error) {
      return void (part("outcome").textContent = messageOf(error));
    }
    ask("saving", async () => {
      const withCurrent = all("[name=compare][value=current]:checked").length > 0;
      /** @type {{name: string, path: string, lines: string[]}} */
      const saved = await request("save", { ...draft.message(), name: input.value.trim(), withCurrent });
      draft.play({ saved: saved.name });
      part("saved-path").textContent = saved.path;
      part("saved-lines").replaceChildren(...saved.lines.map((line) => element("li", {}, line)));
      find("saved-map", HTMLAnchorElement).href = `saved/${encodeURIComponent(saved.name)}`;
      find("saving", HTMLDialogElement).close();
      find("saved", HTMLDialogElement).showModal();
    });
  }
}
