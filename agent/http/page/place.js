// What the page shows is all in its address, after the #, so that any view can be shared.

import { WORST_FIRST } from "./agent.js";

/**
 * @typedef {object} Place
 * @property {string} q  The filter.
 * @property {string} health  Empty for any.
 * @property {string} by  "group", "location", "link", or empty for whichever suits the site.
 * @property {string} display  An index, for that display's own view.
 */

/** @returns {Place} */
export function currentPlace() {
  const given = new URLSearchParams(location.hash.slice(1));
  /** @type {(name: string, choices: string[]) => string} */
  const choice = (name, choices) => choices.find(each => each === given.get(name)) || "";
  return {
    q: given.get("q") || "",
    health: choice("health", WORST_FIRST),
    by: choice("by", ["group", "location", "link"]),
    display: given.get("display") || "",
  };
}

/** @type {(place: Place, changes: Partial<Place>) => string} */
export const linkTo = (place, changes) =>
  `#${new URLSearchParams(Object.entries({ ...place, ...changes }).filter(([, value]) => value))}`;
