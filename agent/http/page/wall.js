// The whole fleet: what needs attention, and then every display in its place.

import { attention } from "./attention.js";
import { html } from "./dom.js";
import { faultsOf, fold } from "./faults.js";
import { arrangement, sections } from "./sections.js";
import { select } from "./select.js";
import { mark, spell } from "./words.js";

/** @typedef {import("./agent.js").Tile} Tile */
/** @typedef {import("./place.js").Place} Place */
/** @typedef {{matching: number, parts: import("./dom.js").Child[]}} Shown */

/** @param {number} left */
const more = left => left > 0 &&
  html("button", { id: "more", type: "button", "data-key": "more" }, `Show more (${spell(left)} left)`);

/** @type {(faults: import("./faults.js").Fault[], place: Place, room: number) => Shown} */
const unfolded = (faults, place, room) => ({
  matching: new Set(faults.flatMap(fault => fault.tiles)).size,
  parts: [attention(faults.slice(0, room), place), more(faults.length - room)],
});

/**
 * @param {Tile[]} all
 * @param {Place} place
 * @param {number} room  For how many tiles: ten thousand would take a browser seconds to lay out.
 * @returns {Shown}
 */
export function wall(all, place, room) {
  if (all.length === 0) {
    const advice = "No displays are configured. Add them to sicpd.conf.";
    return { matching: 0, parts: [html("p", { class: "empty" }, advice)] };
  }
  const tiles = select(all, place);
  const faults = faultsOf(all, tiles);
  if (place.cause) return unfolded(faults.filter(fault => fault.cause === place.cause), place, room);
  const { shown, left } = sections(tiles, place, arrangement(all, place), room);
  return {
    matching: tiles.length,
    parts: [faults.length > 0 ? attention(fold(faults), place)
                              : tiles.length === all.length && html("p", { class: "calm" }, mark("ok"), "No faults"),
            shown, more(left)],
  };
}
