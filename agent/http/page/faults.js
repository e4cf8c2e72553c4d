// Turns displays into faults, the worst first, and folds those until they fit on a wall screen.

import { WORST_FIRST } from "./agent.js";
import { areaOf, gather } from "./select.js";

/** @typedef {import("./agent.js").Tile} Tile */

/**
 * @typedef {object} Fault
 * @property {"display" | "link" | "site" | "fold" | "rest"} kind  A fold has the faults of one cause in one area,
 *   and a rest those of one cause in many.
 * @property {string} cause  The label of a ground, or of a shared fault.
 * @property {import("./agent.js").Health} health
 * @property {string | null} since
 * @property {Tile[]} tiles  The displays that suffer from it.
 * @property {number} [silent]  For a link or site: how many of its displays do not answer,
 * @property {number} [total]  and how many it has.
 */

export const IN_SIGHT = 40;

// Among faults of one health. Heat is the only one that does damage while it waits.
const URGENT_LAST = ["overheated", "linkUnstable", "linkDown", "siteDown"];

/** @param {string[]} grounds */
export const causeOf = grounds => grounds.includes("overheated") ? "overheated" : grounds[0] || "unknown";

/** @type {(a: string, b: string) => number} */
const compare = (a, b) => Number(a > b) - Number(a < b);

/** @param {Fault} fault */
const heatOf = ({ cause, tiles }) => (cause === "overheated" || cause === "hot") && tiles[0].temperature || 0;

/** @type {(a: Fault, b: Fault) => number} Of two that are equally bad, the newer stands first. */
const worstFirst = (a, b) =>
  WORST_FIRST.indexOf(a.health) - WORST_FIRST.indexOf(b.health) ||
  URGENT_LAST.indexOf(b.cause) - URGENT_LAST.indexOf(a.cause) || compare(a.cause, b.cause) ||
  Number(a.kind === "rest") - Number(b.kind === "rest") || b.tiles.length - a.tiles.length ||
  heatOf(b) - heatOf(a) || compare(b.since || "", a.since || "") || a.tiles[0].index - b.tiles[0].index;

/** @type {(tile: Tile) => Fault[]} What its link or site accounts for is not the display's own. */
function ownFault(tile) {
  const { shared, since } = tile;
  const [health, grounds] = shared ? [shared.ownHealth, shared.ownGrounds] : [tile.health, tile.grounds];
  return health === "ok" ? [] : [{ kind: "display", cause: causeOf(grounds), health, since, tiles: [tile] }];
}

/** @type {(members: Tile[]) => Fault} */
function sharedFault(members) {
  const { cause, since } = /** @type {import("./agent.js").Shared} */ (members[0].shared);
  const silent = members.filter(({ shared }) => shared && shared.silent);
  return { kind: cause === "siteDown" ? "site" : "link", cause, health: "critical", since,
           tiles: silent.length ? silent : members, silent: silent.length, total: members.length };
}

/**
 * The faults that touch any of the chosen displays. That of a link or site is told in full all the same.
 * @param {Tile[]} all
 * @param {Tile[]} chosen
 */
export function faultsOf(all, chosen) {
  const isChosen = new Set(chosen);
  const sharing = gather(all, ({ shared, site, link }) =>
    shared ? [shared.cause === "siteDown" ? `site ${site}` : `link ${link}`] : []);
  return [...sharing.values()].map(sharedFault).filter(fault => fault.tiles.some(tile => isChosen.has(tile)))
    .concat(chosen.flatMap(ownFault)).sort(worstFirst);
}

/** @type {(kind: "fold" | "rest", faults: Fault[]) => Fault} */
const merge = (kind, faults) => ({
  kind, cause: faults[0].cause, health: faults[0].health, tiles: faults.flatMap(fault => fault.tiles),
  since: faults.map(fault => fault.since).filter(Boolean).sort()[0] || null,
});

/** @param {Fault[]} faults  The largest heaps fold first, so that a lone fault keeps its tile. */
function foldByArea(faults) {
  let excess = faults.length - IN_SIGHT;
  const heaps = [...gather(faults, ({ cause, tiles }) => [`${cause} ${areaOf(tiles[0])}`]).values()];
  return heaps.reverse().sort((a, b) => b.length - a.length).flatMap(heap => {
    if (excess <= 0 || heap.length === 1) return heap;
    excess -= heap.length - 1;
    return [merge("fold", heap)];
  }).sort(worstFirst);
}

/** @param {Fault[]} faults  The mildest cause gives up its tiles first. There are fewer causes than IN_SIGHT. */
function foldTheRest(faults) {
  let excess = faults.length - IN_SIGHT;
  return [...gather(faults, ({ cause }) => [cause]).values()].reverse().flatMap(heap => {
    if (excess <= 0 || heap.length === 1) return heap;
    const rest = heap.splice(-Math.min(excess + 1, heap.length));
    excess -= rest.length - 1;
    return [...heap, merge("rest", rest)];
  }).sort(worstFirst);
}

/** @type {(faults: Fault[]) => Fault[]} At most IN_SIGHT, which leave no fault out. */
export const fold = faults => foldTheRest(foldByArea(faults));
