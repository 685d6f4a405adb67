/**
 * A button may be gone by a double-click's second half, which must not reach what is then under the pointer.
 * @param {() => void} onStray Takes back what the second press began.
 */
export function absorbDoubleClicks(onStray) {
  /** @type {Element | null} */
  let pressed = null;
  /** @param {MouseEvent} event */
  function check(event) {
    const target = event.target instanceof Element ? event.target.closest("button") : null;
    if (event.detail < 2) {
      if (event.type === "mousedown") pressed = target;
    } else if (pressed && target !== pressed) {
      event.preventDefault();
      event.stopPropagation();
      onStray();
    }
  }
  addEventListener("mousedown", check, true);
  addEventListener("click", check, true);
}
