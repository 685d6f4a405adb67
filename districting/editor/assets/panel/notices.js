import { button, part } from "../page.js";
/** @import { Editor } from "../editor.js" */

/** The card of what is broken, with its repairs. */
export class Notices {
  /** @param {Editor} editor */
  constructor(editor) {
    this.editor = editor;
    this.shown = "";
    // Where the panel is under the map, an answer could be out of sight.
    const outcome = part("outcome");
    new MutationObserver(() => outcome.textContent && outcome.scrollIntoView({ block: "nearest" })).observe(outcome, { childList: true });
  }

  update() {
    const { problems, commands } = this.editor;
    const ways = problems.map((problem) => Object.keys(commands.repairs.of(problem)));
    const words = JSON.stringify([problems.map(({ text }) => text), ways]);
    part("problems").hidden = !problems.length;
    if (words === this.shown) return;
    const list = part("problem-list");
    const hadFocus = list.contains(document.activeElement);
    list.replaceChildren(...ways.map((own, i) => this.problem(i, own)));
    if (hadFocus) (list.querySelector("button") ?? part("rebalance")).focus({ preventScroll: true });
    this.shown = words;
  }

  /**
   * Its buttons look the problem up when pressed, since its units may change while its words do not.
   * @param {number} index @param {string[]} ways
   */
  problem(index, ways) {
    const { editor } = this;
    const { commands } = editor;
    const now = () => editor.problems[index];
    const first =
      now().kind === "empty"
        ? button("Paint it", () => commands.paintWith(now().label))
        : button("Zoom", () => editor.stage.zoomTo(now().units));
    const repairs = ways.map((way) => button(way, () => commands.repair(now(), way)));
    const remedies = repairs.length ? repairs : [button("Remove it", () => commands.remove(now().label))];
    const why = now().kind === "station" && !ways.length ? " No other district has one to spare." : "";
    return element("li", {}, element("p", {}, now().text + why), first, ...remedies);
  }
}
