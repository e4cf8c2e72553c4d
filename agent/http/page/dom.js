// Makes and updates elements. Text only ever enters as a text node or an attribute's value, so
// nothing that a display or the configuration says can become markup.

/** @typedef {Node | string | null | false} Child  Null and false stand for nothing. */
/** @typedef {Record<string, string | number>} Attributes */

/** @param {Child[]} children */
const present = children =>
  /** @type {(Node | string)[]} */ (children.filter(child => child !== null && child !== false));

/**
 * @param {Element} element
 * @param {Attributes} attributes
 * @param {Child[]} children
 */
function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  for (const child of present(children)) element.append(child);
  return element;
}

/** @type {(tag: string, attributes: Attributes, ...children: Child[]) => Element} */
export const html = (tag, attributes, ...children) =>
  fill(document.createElement(tag), attributes, children);

/** @type {typeof html} */
export const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @param {Element} old
 * @param {Element} fresh
 */
function copyAttributes(old, fresh) {
  for (const name of old.getAttributeNames()) {
    if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of fresh.attributes) {
    if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  }
}

/** @type {(a: Element, b: Element) => boolean} */
const sameThing = (a, b) =>
  a.tagName === b.tagName && a.getAttribute("data-key") === b.getAttribute("data-key");

/**
 * @param {Element} parent
 * @param {Node[]} wanted
 */
function patch(parent, wanted) {
  const had = [...parent.childNodes];
  wanted.forEach((fresh, place) => {
    const old = had[place];
    if (!old) {
      parent.append(fresh);
    } else if (old instanceof Element && fresh instanceof Element && sameThing(old, fresh)) {
      if (old.isEqualNode(fresh)) return;
      copyAttributes(old, fresh);
      patch(old, [...fresh.childNodes]);
    } else if (!old.isEqualNode(fresh)) {
      old.replaceWith(fresh);
    }
  });
  for (const old of had.slice(wanted.length)) old.remove();
}

/** @param {string} key */
export function focusOn(key, preventScroll = false) {
  const element = document.querySelector(`[data-key="${CSS.escape(key)}"]`);
  if (element instanceof HTMLElement) element.focus({ preventScroll });
}

/**
 * Gives an element these children. What is unchanged stays, and with it a selection. The focus
 * follows its data-key to wherever that has moved.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, ...children) {
  const focused = document.activeElement;
  const key = focused && focused.getAttribute("data-key");
  patch(parent, present(children).map(child => typeof child === "string" ? new Text(child) : child));
  if (key && document.activeElement !== focused) focusOn(key, true);
}
