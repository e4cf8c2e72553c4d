// The whole site: counts by health, what needs attention, and then all that is well.

import { WORST_FIRST } from "./agent.js";
import { html } from "./dom.js";
import { linkTo } from "./place.js";
import { badge, mark, overrideWords, sinceWhen, spell } from "./words.js";

/** @typedef {import("./agent.js").Tile} Tile */
/** @typedef {import("./place.js").Place} Place */

/** @type {Record<string, string>} */
const DRIFT = { differs: "drifted", unread: "standard unread", lacking: "cannot meet standard" };
const names = new Intl.Collator(undefined, { numeric: true });

/**
 * @param {Tile[]} tiles
 * @param {(tile: Tile) => string[]} keysOf
 */
function gather(tiles, keysOf) {
  /** @type {Map<string, Tile[]>} */
  const gathered = new Map();
  for (const tile of tiles) {
    for (const key of keysOf(tile)) {
      const others = gathered.get(key);
      if (others) others.push(tile);
      else gathered.set(key, [tile]);
    }
  }
  return gathered;
}

/**
 * @param {Tile[]} tiles
 * @param {string} filter  Each of its words must be somewhere in what the tile says.
 */
function matching(tiles, filter) {
  const words = filter.toLowerCase().split(/\s+/).filter(Boolean);
  return words.length === 0 ? tiles : tiles.filter(tile => {
    const text = [tile.name, tile.location, ...tile.groups, tile.link, tile.health, tile.reason,
                  ...tile.grounds, tile.cause, tile.source, tile.model, DRIFT[tile.drift],
                  overrideWords(tile.override, tile.overrideState)]
      .join(" ").toLowerCase();
    return words.every(word => text.includes(word));
  });
}

/** @type {(tile: Tile, health: string) => boolean} */
const countsAs = (tile, health) => tile.inService && tile.health === health;

/** @type {(tiles: Tile[], health: string) => number} */
export const countOf = (tiles, health) => tiles.filter(tile => countsAs(tile, health)).length;

/**
 * Always of the whole site, so that a filter hides no fault. Each is a link that filters by it.
 * @param {Tile[]} tiles
 * @param {Place} place
 */
export const counts = (tiles, place) => WORST_FIRST.map(health => {
  const count = countOf(tiles, health);
  const chosen = place.health === health;
  return html("a", { class: `count ${health} ${count ? "some" : "none"}`, "data-key": health,
                     href: linkTo(place, { health: chosen ? "" : health, display: "" }),
                     "aria-current": String(chosen) },
              html("strong", {}, spell(count)), " ", badge(health));
});

/** @param {Tile} tile */
const readings = tile => [
  tile.health === "ok" ? tile.reason : tile.power,
  tile.power === "off" ? null : tile.source,
  tile.temperature === null ? null : `${tile.temperature}\u00a0°C`,
].filter(part => part !== null).join(" · ");

/** @type {(tile: Tile, place: Place) => import("./dom.js").Attributes} */
const opening = (tile, place) =>
  ({ href: linkTo(place, { display: String(tile.index) }), "data-key": `display-${tile.index}` });

/** @param {Tile} tile */
const driftTag = tile => tile.drift in DRIFT && html("span", { class: "tag" }, DRIFT[tile.drift]);

/** @param {Tile} tile */
const overrideTag = tile => tile.override !== null &&
  html("span", { class: `tag override ${tile.overrideState}` }, overrideWords(tile.override, tile.overrideState));

/** @param {Tile} tile */
const siteLine = tile => tile.site !== null && html("p", { class: "site" }, html("bdi", {}, tile.site));

/** @type {(tile: Tile, place: Place) => Element} */
const idleTile = (tile, place) =>
  html("a", { class: "tile idle", ...opening(tile, place) },
       html("h3", {}, html("bdi", {}, tile.name)), html("p", {}, tile.reason), siteLine(tile));

/** @type {(tile: Tile, place: Place) => Element} */
const wellTile = (tile, place) =>
  html("a", { class: "tile ok", ...opening(tile, place) },
       html("h3", {}, mark("ok"), html("bdi", {}, tile.name), html("span", { class: "spoken" }, "ok"),
            driftTag(tile), overrideTag(tile)),
       html("p", {}, readings(tile)), siteLine(tile));

/** @type {(tile: Tile, place: Place) => Element} */
const faultTile = (tile, place) =>
  html("a", { class: `tile fault ${tile.health}`, ...opening(tile, place) },
       html("div", { class: "head" }, html("h3", {}, html("bdi", {}, tile.name)), badge(tile.health)),
       html("p", { class: "reason" }, tile.reason),
       html("p", {}, tile.cause || readings(tile)),
       sinceWhen(tile.since),
       html("p", { class: "where" }, [...new Set([tile.location, ...tile.groups])].filter(Boolean).join(" · ")),
       tile.drift === "differs" && driftTag(tile), overrideTag(tile));

/**
 * While a link comes back, a display that answers again may have a fault of its own.
 * @param {Tile} tile
 */
const isBehindLink = tile => !tile.behindSite && tile.linkDown && tile.grounds.includes("unreachable");

/**
 * Any of the displays may have been at fault before its link was.
 * @param {Tile[]} behind
 */
const lastLoss = behind => behind.map(tile => tile.since).filter(Boolean).sort().pop() || null;

/** @type {(behind: Tile[], place: Place) => Element} */
const nameList = (behind, place) => html("ul", {}, ...behind.map(tile =>
  html("li", {}, html("a", opening(tile, place), html("bdi", {}, tile.name), " ", overrideTag(tile)))));

/** @type {(behind: Tile[], place: Place) => Element} */
const siteTile = (behind, place) =>
  html("div", { class: "tile fault link critical" },
       html("div", { class: "head" }, html("h3", {}, "Site down: ", html("bdi", {}, behind[0].site)),
            badge("critical")),
       html("p", { class: "reason" }, "none of its displays answers"),
       html("p", {}, "Check its network and its mains."),
       sinceWhen(lastLoss(behind)),
       nameList(behind, place));

/** @type {(behind: Tile[], place: Place) => Element} */
const linkTile = (behind, place) =>
  html("div", { class: "tile fault link critical" },
       html("div", { class: "head" }, html("h3", {}, "Link down"), badge("critical")),
       html("p", { class: "reason" }, "none of its displays answers"),
       (behind[0].cause || "").includes(behind[0].link) ? null : html("p", {}, behind[0].link),
       html("p", {}, behind[0].cause),
       sinceWhen(lastLoss(behind)),
       nameList(behind, place));

/**
 * @param {Tile[]} faults
 * @param {Place} place
 * @param {number} room
 */
function attention(faults, place, room) {
  const sites = [...gather(faults, tile => tile.behindSite ? [tile.site || ""] : []).values()];
  const links = [...gather(faults, tile => isBehindLink(tile) ? [tile.link] : []).values()];
  const shown = [];
  let used = 0;
  for (const behind of [...sites, ...links]) {
    if (used >= room) break;
    shown.push((behind[0].behindSite ? siteTile : linkTile)(behind, place));
    used += behind.length;
  }
  const others = faults.filter(tile => !tile.behindSite && !isBehindLink(tile)).slice(0, Math.max(room - used, 0));
  return {
    used: used + others.length,
    section: html("section", { class: "attention" }, html("h2", {}, "Needs attention"),
                  html("div", { class: "tiles" }, ...shown, ...others.map(tile => faultTile(tile, place)))),
  };
}

/** @type {(tiles: Tile[], place: Place) => string} */
export const arrangement = (tiles, place) =>
  place.by || (tiles.some(tile => tile.location) || !tiles.some(tile => tile.groups.length)
    ? "location" : "group");

/** @type {Record<string, (tile: Tile) => string[]>} */
const KEYS = {
  group: tile => tile.groups.length ? tile.groups : [""],
  location: tile => [tile.location],
  link: tile => [tile.link],
};

/** @type {(title: string, members: Tile[]) => Element} */
const heading = (title, members) =>
  html("h2", {}, html("bdi", {}, title), ...WORST_FIRST.map(health => {
    const count = countOf(members, health);
    return health !== "ok" && count > 0 &&
      html("span", { class: "tally" }, mark(health), `${spell(count)} ${health}`);
  }));

/**
 * Faults stand above, so here they count only in the heading.
 * @param {Tile[]} tiles
 * @param {Place} place
 * @param {string} by
 * @param {number} room
 */
function sections(tiles, place, by, room) {
  const gathered = [...gather(tiles, KEYS[by])]
    .filter(([, members]) => members.some(tile => tile.health === "ok"))
    .sort(([a], [b]) => Number(!a) - Number(!b) || names.compare(a, b));
  const unnamed = gathered.length > 1 ? `No ${by}` : "Displays";
  const shown = [];
  for (const [title, members] of gathered) {
    const well = members.filter(tile => tile.health === "ok");
    if (room > 0) {
      shown.push(html("section", { class: `place of-${Math.min(well.length, 7)}` },
                      heading(title || unnamed, members),
                      html("div", { class: "tiles" },
                           ...well.slice(0, room).map(tile => (tile.inService ? wellTile : idleTile)(tile, place)))));
    }
    room -= well.length;
  }
  return { shown, left: Math.max(-room, 0) };
}

/**
 * @param {Tile[]} all
 * @param {Place} place
 * @param {number} room  For how many tiles: ten thousand would take a browser seconds to lay out.
 */
export function wall(all, place, room) {
  if (all.length === 0) return [html("p", { class: "empty" }, "No displays are configured. Add them to sicpd.conf.")];
  const tiles = matching(all, place.q).filter(tile => !place.health || countsAs(tile, place.health));
  const faults = tiles.filter(tile => tile.health !== "ok");
  const top = attention(faults, place, room);
  const rest = sections(tiles, place, arrangement(all, place), Math.max(room - top.used, 0));
  const left = faults.length - top.used + rest.left;
  return [
    tiles.length < all.length &&
      html("p", { class: "filtered" }, `${spell(tiles.length)} of ${spell(all.length)} displays match. `,
           html("a", { href: linkTo(place, { q: "", health: "" }), "data-key": "all" }, "Show all")),
    faults.length > 0 && top.section,
    html("div", { class: "places" }, ...rest.shown),
    left > 0 && html("button", { id: "more", type: "button", "data-key": "more" }, `Show more (${spell(left)} left)`),
  ];
}
