// What the page shows is all in its address, after the #, so that any view can be shared.

import { WORST_FIRST } from "./agent.js";
import { MARKS } from "./select.js";

/**
 * @typedef {object} Place
 * @property {string} q  The filter.
 * @property {string} health  Empty for any.
 * @property {string} only  A key of MARKS in select.js, or empty.
 * @property {string} at  A site, or the location of displays that have none.
 * @property {string} link
 * @property {string} cause  That of a folded tile, whose faults are then shown one by one.
 * @property {string} by  "site", "group", "location", "link", or empty for whichever suits the site.
 * @property {string} display  An index, for that display's own view.
 */

/** All that narrows the view, set so that it does not. */
export const UNFILTERED = { q: "", health: "", only: "", at: "", link: "", cause: "" };

/** @returns {Place} */
export function currentPlace() {
  const given = new URLSearchParams(location.hash.slice(1));
  /** @type {(name: string, choices: string[]) => string} */
  const choice = (name, choices) => choices.find(each => each === given.get(name)) || "";
  return {
    q: given.get("q") || "",
    health: choice("health", WORST_FIRST),
    only: choice("only", Object.keys(MARKS)),
    at: given.get("at") || "",
    link: given.get("link") || "",
    cause: given.get("cause") || "",
    by: choice("by", ["site", "group", "location", "link"]),
    display: given.get("display") || "",
  };
}

/** @type {(place: Place, changes: Partial<Place>) => string} */
export const linkTo = (place, changes) =>
  `#${new URLSearchParams(Object.entries({ ...place, ...changes }).filter(([, value]) => value))}`;
