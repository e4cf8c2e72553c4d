// Which displays a view is about.

import { searchFor } from "./search.js";
import { DRIFT } from "./words.js";

/** @typedef {import("./agent.js").Tile} Tile */

/** @type {(words: string, has: (tile: Tile) => boolean) => {words: string, has: (tile: Tile) => boolean}} */
const markOf = (words, has) => ({ words, has: tile => tile.inService && has(tile) });

/** @type {Record<string, ReturnType<typeof markOf>>} What is worth a count, besides health. */
export const MARKS = {
  override: markOf("under override", tile => tile.override !== null),
  notShowing: markOf("not showing", tile => tile.overrideState === "notShowing"),
  differs: markOf(DRIFT.differs, tile => tile.drift === "differs"),
  lacking: markOf(DRIFT.lacking, tile => tile.drift === "lacking"),
  unread: markOf(DRIFT.unread, tile => tile.drift === "unread"),
  idle: { words: "out of service", has: tile => !tile.inService },
};

/** @type {(tile: Tile, health: string) => boolean} */
const countsAs = (tile, health) => tile.inService && tile.health === health;

/** @type {(tiles: Tile[], health: string) => number} */
export const countOf = (tiles, health) => tiles.filter(tile => countsAs(tile, health)).length;

/** @param {Tile} tile  Returns what its faults are folded by. */
export const areaOf = tile => tile.site || tile.location || "no location";

/**
 * @param {Tile[]} tiles
 * @param {import("./place.js").Place} place
 */
export function select(tiles, { q, health, only, at, link }) {
  const found = searchFor(q);
  return tiles.filter(tile => (!health || countsAs(tile, health)) && (!only || MARKS[only].has(tile)) &&
                              (!at || areaOf(tile) === at) && (!link || tile.link === link) && found(tile));
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => string[]} keysOf
 */
export function gather(items, keysOf) {
  /** @type {Map<string, Item[]>} */
  const gathered = new Map();
  for (const item of items) {
    for (const key of keysOf(item)) {
      const others = gathered.get(key);
      if (others) others.push(item);
      else gathered.set(key, [item]);
    }
  }
  return gathered;
}
