// The counts, and the filters that are in force. Counts are always of the whole fleet, so that a filter hides no
// fault, and each is a link that filters by it.

import { WORST_FIRST } from "./agent.js";
import { html } from "./dom.js";
import { UNFILTERED, linkTo } from "./place.js";
import { MARKS, countOf } from "./select.js";
import { badge, groundName, some, spell } from "./words.js";

/** @typedef {import("./agent.js").Tile} Tile */
/** @typedef {import("./place.js").Place} Place */

/** @type {(place: Place, filter: "health" | "only", value: string) => import("./dom.js").Attributes} */
const toggle = (place, filter, value) => ({
  "href": linkTo(place, { [filter]: place[filter] === value ? "" : value, cause: "", display: "" }),
  "aria-current": String(place[filter] === value), "data-key": value,
});

/** @type {(tiles: Tile[], place: Place) => Element[]} */
export const counts = (tiles, place) => WORST_FIRST.map(health => {
  const count = countOf(tiles, health);
  return html("a", { class: `count ${health} ${count ? "some" : "none"}`, ...toggle(place, "health", health) },
              html("strong", {}, spell(count)), " ", badge(health));
});

/** @type {(tiles: Tile[], place: Place) => (Element | false)[]} */
export const marks = (tiles, place) => Object.entries(MARKS).map(([name, { words, has }]) => {
  const marked = tiles.filter(has);
  return marked.length > 0 &&
    html("a", { class: `chip ${name}`, ...toggle(place, "only", name) }, html("strong", {}, spell(marked.length)),
         ` ${words}`, name === "override" && `: ${some(marked.map(tile => tile.override), 3)}`);
});

/**
 * Names each filter, as a link that takes it away.
 * @param {Place} place
 * @param {number} matching
 * @param {number} total
 */
export function filters(place, matching, total) {
  const inForce = Object.entries({
    health: place.health, only: place.only && MARKS[place.only].words, cause: groundName(place.cause),
    at: place.at, link: place.link, q: place.q.trim() && `“${place.q.trim()}”`,
  }).filter(([, words]) => words);
  return inForce.length > 0 && html("p", { class: "filtered" },
    html("span", {}, `${spell(matching)} of ${spell(total)} match`),
    ...inForce.map(([name, words]) =>
      html("a", { "class": "chip", "href": linkTo(place, { [name]: "" }), "data-key": `without-${name}`,
                  "aria-label": `Remove the filter ${words}` }, html("bdi", {}, words), " ×")),
    html("a", { href: linkTo(place, UNFILTERED), "data-key": "all" }, "Show all"));
}
