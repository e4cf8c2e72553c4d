// Keeps the keyboard's focus where the reader is, while the page changes under it.

/** @typedef {{key: string, top: number, left: number}} Spot  A link or button, and where it was in the window. */

/** @param {string} key */
function find(key) {
  const element = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
  return element instanceof HTMLElement ? element : null;
}

/** @type {(element: EventTarget | null) => Spot | null} */
export function spotOf(element) {
  const control = element instanceof Element && element.closest("a[data-key], button[data-key]");
  if (!control) return null;
  const { top, left } = control.getBoundingClientRect();
  return { key: control.getAttribute("data-key") || "", top, left };
}

/** @param {Spot} spot */
function nearest({ top, left }) {
  let best = null, least = Infinity;
  for (const element of document.querySelectorAll("main a")) {
    const box = element.getBoundingClientRect();
    const distance = Math.hypot(box.top - top, box.left - left);
    if (distance < least) [best, least] = [element, distance];
  }
  return best;
}

/** @param {Element | null} element */
export function focusOn(element) {
  if (element instanceof HTMLElement) element.focus({ preventScroll: true });
}

/**
 * Makes a change to the page. If that takes away what had the focus, or moves it by more than a window's height,
 * the focus goes to what now stands in its place.
 * @param {() => void} change
 */
export function keepingFocus(change) {
  const spot = spotOf(document.activeElement);
  change();
  if (!spot) return;
  const same = find(spot.key);
  focusOn(same && Math.abs(same.getBoundingClientRect().top - spot.top) < innerHeight ? same : nearest(spot));
}

/** @param {Spot} spot  Scrolls it back to where it was, and focuses it. */
export function returnTo(spot) {
  const same = find(spot.key);
  if (same) scrollBy(0, same.getBoundingClientRect().top - spot.top);
  focusOn(same || nearest(spot));
}
