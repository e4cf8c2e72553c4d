// Every display as a small tile, by site, location, group or link. A tile keeps its place whatever its health.

import { WORST_FIRST } from "./agent.js";
import { html } from "./dom.js";
import { causeOf } from "./faults.js";
import { linkTo } from "./place.js";
import { countOf, gather } from "./select.js";
import { driftTag, groundName, mark, overrideTag, spell, whereIs } from "./words.js";

/** @typedef {import("./agent.js").Tile} Tile */
/** @typedef {import("./place.js").Place} Place */

const names = new Intl.Collator(undefined, { numeric: true });

/** @type {Record<string, {keys: (tile: Tile) => string[], unsaid: (tile: Tile) => string}>} */
const ARRANGEMENTS = {
  site: { keys: tile => [tile.site || ""], unsaid: tile => tile.location },
  location: { keys: tile => [tile.location], unsaid: tile => tile.site || "" },
  group: { keys: tile => tile.groups.length ? tile.groups : [""], unsaid: whereIs },
  link: { keys: tile => [tile.link], unsaid: whereIs },
};

/** @type {(tiles: Tile[], place: Place) => string} Unless one is chosen, the first that the fleet has a use for. */
export const arrangement = (tiles, place) =>
  place.by || ["site", "location", "group"].find(by => tiles.some(tile => ARRANGEMENTS[by].keys(tile)[0])) ||
  "location";

/** @param {Tile} tile */
function state(tile) {
  if (!tile.inService) return tile.reason;
  if (tile.health !== "ok") {
    return groundName(tile.shared && tile.shared.silent ? tile.shared.cause : causeOf(tile.grounds));
  }
  return [tile.reason, tile.power === "off" ? null : tile.source,
          tile.temperature === null ? null : `${tile.temperature}\u00a0°C`].filter(part => part !== null).join(" · ");
}

/** @type {(tile: Tile, place: Place, section: string, where: string) => Element} */
const smallTile = (tile, place, section, where) =>
  html("a", { class: `tile small ${tile.inService ? tile.health : "idle"}`,
              href: linkTo(place, { display: String(tile.index) }), "data-key": `display-${tile.index}-${section}` },
       html("h3", {}, tile.inService && mark(tile.health), html("bdi", {}, tile.name),
            tile.inService && html("span", { class: "spoken" }, tile.health)),
       html("p", { class: "state" }, state(tile)),
       where !== "" && html("p", { class: "where" }, html("bdi", {}, where)),
       tile.inService && driftTag(tile.drift), overrideTag(tile.override, tile.overrideState));

/** @type {(title: string, members: Tile[]) => Element} */
const heading = (title, members) =>
  html("h2", {}, html("bdi", {}, title), ...WORST_FIRST.map(health => {
    const count = countOf(members, health);
    return health !== "ok" && count > 0 &&
      html("span", { class: "tally" }, mark(health), `${spell(count)} ${health}`);
  }));

/**
 * @param {Tile[]} tiles
 * @param {Place} place
 * @param {string} by
 * @param {number} room  For how many tiles.
 */
export function sections(tiles, place, by, room) {
  const { keys, unsaid } = ARRANGEMENTS[by];
  const gathered = [...gather(tiles, keys)].sort(([a], [b]) => Number(!a) - Number(!b) || names.compare(a, b));
  const unnamed = gathered.length > 1 ? `No ${by}` : "Displays";
  const shown = [];
  for (const [title, members] of gathered) {
    if (room > 0) {
      shown.push(html("section", { class: `place of-${Math.min(members.length, 7)}`, "data-key": `place-${title}` },
                      heading(title || unnamed, members),
                      html("div", { class: "tiles" },
                           ...members.slice(0, room).map(tile => smallTile(tile, place, title, unsaid(tile))))));
    }
    room -= members.length;
  }
  return { shown: html("div", { class: "places", "data-key": "places" }, ...shown), left: Math.max(-room, 0) };
}
