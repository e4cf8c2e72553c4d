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

/** @param {Node} node */
const keyOf = node => node instanceof Element ? node.getAttribute("data-key") : null;

/**
 * Returns the node that is to stand for `fresh`: the old one, brought up to date, if it will do.
 * @param {Node | null | undefined} old
 * @param {Node} fresh
 */
function reuse(old, fresh) {
  if (old && old.isEqualNode(fresh)) return old;
  if (!(old instanceof Element && fresh instanceof Element && old.tagName === fresh.tagName)) return fresh;
  copyAttributes(old, fresh);
  patch(old, [...fresh.childNodes]);
  return old;
}

/**
 * Children are matched by their data-key, and those without one in their order.
 * @param {Element} parent
 * @param {Node[]} wanted
 */
function patch(parent, wanted) {
  const had = [...parent.childNodes];
  const keyed = new Map(had.map(node => [keyOf(node), node]));
  const plain = had.filter(node => !keyOf(node));
  const nodes = wanted.map(fresh => reuse(keyOf(fresh) ? keyed.get(keyOf(fresh)) : plain.shift(), fresh));
  const kept = new Set(nodes);
  for (const old of had) {
    if (!kept.has(old)) old.remove();
  }
  let next = parent.firstChild;
  for (const node of nodes) {
    if (next && node === next) next = next.nextSibling;
    else parent.insertBefore(node, next);
  }
}

/**
 * Gives an element these children. What is unchanged stays, and with it a selection, the focus and
 * the browser's anchor for scrolling.
 * @param {Element} parent
 * @param {Child[]} children
 */
export function update(parent, ...children) {
  patch(parent, present(children).map(child => typeof child === "string" ? new Text(child) : child));
}
