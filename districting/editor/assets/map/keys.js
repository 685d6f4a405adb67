import { choose, chosen, find, part, say } from "../page.js";
/** @import { Editor } from "../editor.js" */

/** @type {Record<string, Point>} */
const ARROWS = { ArrowLeft: { x: -1, y: 0 }, ArrowRight: { x: 1, y: 0 }, ArrowUp: { x: 0, y: -1 }, ArrowDown: { x: 0, y: 1 } };

/** The shortcuts that the page's Keyboard list gives. @param {Editor} editor */
export function enableShortcuts({ tools, stage, moves }) {
  const press = (/** @type {string} */ id) => () => part(id).click();
  /** @param {number} steps */
  const resize = (steps) => () => {
    tools.size.stepUp(steps);
    tools.change();
  };
  /** @param {string} action */
  const act = (action) => () => {
    if (chosen("tool") === "select") choose("tool", "brush");
    choose("action", action);
  };
  /** @type {Record<string, () => void>} */
  const shortcuts = {
    s: () => choose("tool", "select"),
    b: () => choose("tool", "brush"),
    x: () => choose("tool", "box"),
    p: act("paint"),
    l: act("lock"),
    u: act("unlock"),
    "[": resize(-1),
    "]": resize(1),
    "+": () => stage.map.zoomIn(),
    "=": () => stage.map.zoomIn(),
    "-": () => stage.map.zoomOut(),
    m: () => part("map").focus(),
    f: () => part("street").focus(),
    r: press("rebalance"),
    f2: press("rename"),
    escape: () => (tools.stroke ? tools.cancel() : part(moves.proposal ? "discard" : "cancel").click()),
    "ctrl z": press("undo"),
    "ctrl shift z": press("redo"),
    "ctrl y": press("redo"),
    "ctrl s": press("save"),
  };
  document.addEventListener("keydown", (event) => {
    const control = event.ctrlKey || event.metaKey, key = event.key.toLowerCase();
    const name = control ? `ctrl ${event.shiftKey ? "shift " : ""}${key}` : key;
    const isTyping = event.target instanceof HTMLInputElement && ["search", "number"].includes(event.target.type);
    if (!Object.hasOwn(shortcuts, name) || event.altKey || all("dialog[open]").length) return;
    if ((isTyping && name !== "ctrl s") || (tools.stroke && name !== "escape")) return;
    event.preventDefault();
    find("layers", HTMLDetailsElement).open = false;
    shortcuts[name]();
  });
}

/** On the map, the arrow keys move a cursor from unit to unit, and Enter does there what a click would. @param {Editor} editor */
export function enableCursor(editor) {
  const { tools, ground, draft, stage: { map } } = editor, surface = part("map");
  let cursor = -1;

  /** @param {number} unit */
  function moveTo(unit) {
    const point = ground.centres[(cursor = unit)];
    map.panInside(toLatLng(point.x, point.y), { padding: [90, 130], animate: false });
    tools.extend(point);
    tools.describe(point);
    write();
  }

  function write() {
    part("spoken").textContent = all("#tooltip > *").map((line) => line.textContent).join(". ");
  }

  function isInView() {
    const point = ground.centres[cursor];
    return point && map.getBounds().contains(toLatLng(point.x, point.y));
  }

  const middle = () => ground.nearest(ground.all, map.project(map.getCenter(), GRID_ZOOM));
  surface.addEventListener("focus", () => {
    if (!surface.matches(":focus-visible")) return;
    moveTo(isInView() ? cursor : middle());
    say(`Arrow keys go from ${draft.plan.noun} to ${draft.plan.noun}. D picks the district there, and Enter uses the tool.`);
  });
  surface.addEventListener("blur", () => tools.describe(null));
  surface.addEventListener("keydown", (event) => {
    const way = ARROWS[event.key], isPress = event.key === "Enter" || event.key === " ", tool = chosen("tool");
    if (event.target !== surface || event.ctrlKey || event.metaKey || event.altKey) return;
    if (!way && !isPress && event.key.toLowerCase() !== "d") return;
    event.preventDefault();
    if (!isInView()) return moveTo(middle());
    const point = ground.centres[cursor];
    if (way) {
      const sweeps = event.shiftKey && tool === "brush";
      if (sweeps) tools.begin(point);
      moveTo(ground.next(cursor, way));
      if (sweeps) tools.finish();
    } else if (!isPress || tool === "select") tools.pick(point);
    else if (tools.stroke) tools.finish();
    else {
      tools.begin(point, ground.grain / 4);
      if (tool === "brush") tools.finish();
      else if (tools.stroke) say("Go to the box's other corner, and press Enter again.");
    }
    requestAnimationFrame(() => moveTo(cursor));
  });
}
