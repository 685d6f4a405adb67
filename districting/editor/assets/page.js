/** The page's element with this id. @type {<Kind extends HTMLElement>(id: string, kind: new () => Kind) => Kind} */
export function find(id, kind) {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new TypeError(`The page has no ${kind.name} #${id}`);
  return found;
}

/** @param {string} id */
export const part = (id) => find(id, HTMLElement);

/** @param {string} label @param {() => void} onclick */
export const button = (label, onclick) => element("button", { type: "button", onclick }, label);

/** Leaves alone what has not changed, which spares the browser a layout. @param {Node} node @param {string} text */
export function write(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** The line under the map's tools, which screen readers speak. @param {string} text */
export const say = (text) => write(part("hint"), text);

/** The value of the checked radio button of this name. @param {string} name */
export const chosen = (name) => all(":checked", part(name))[0].getAttribute("value");

/** @param {string} name @param {string} value */
export const choose = (name, value) => all(`[name=${name}][value=${value}]`)[0].click();

/** While a dialog is held, Esc leaves it open. @param {HTMLDialogElement} dialog @param {boolean} isHeld */
export function hold(dialog, isHeld) {
  dialog.setAttribute("closedby", isHeld ? "none" : "closerequest");
}

// For browsers that lack `closedby`. To refuse the cancel event would not do: a second Esc overrides that.
addEventListener("keydown", (event) => {
  if (event.key === "Escape" && all("dialog[open][closedby=none]").length) event.preventDefault();
});

/**
 * Show a dialog until it is dismissed or `submit` succeeds. An error that it throws is shown in the dialog.
 * @param {string} id @param {() => void | Promise<void>} submit
 */
export function ask(id, submit) {
  const dialog = find(id, HTMLDialogElement), [fault] = all(".fault", dialog), [fields] = all("fieldset", dialog);
  fault.textContent = "";
  all(".dismiss", dialog)[0].onclick = () => dialog.close();
  dialog.onsubmit = async (event) => {
    event.preventDefault();
    fault.textContent = "";
    fields.toggleAttribute("disabled", true);
    hold(dialog, true);
    try {
      await submit();
      dialog.close();
    } catch (error) {
      fault.textContent = messageOf(error);
    }
    fields.toggleAttribute("disabled", false);
    hold(dialog, false);
    if (dialog.open) all("input", dialog)[0].focus();
  };
  dialog.showModal();
  dialog.querySelector("input")?.select();
}

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));
