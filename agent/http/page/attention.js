// The tiles of what needs attention. Each says what, where and since when; advice is in a display's own view.

import { html } from "./dom.js";
import { UNFILTERED, linkTo } from "./place.js";
import { areaOf } from "./select.js";
import { capitalized, groundName, mark, moment, overrideTag, plural, shortClock, some, spell, whereIs }
  from "./words.js";

/** @typedef {import("./faults.js").Fault} Fault */
/** @typedef {import("./agent.js").Tile} Tile */

/**
 * @typedef {object} Telling
 * @property {string} key
 * @property {Partial<import("./place.js").Place>} opens
 * @property {string} [what]  If the cause's name does not say it all.
 * @property {string} where
 * @property {import("./dom.js").Child[]} who
 * @property {string} reason  Shown while there is room.
 */

// The tiles grow as they get fewer; page.css has the columns and rows of each size.
const SIZES = /** @type {const} */ ([[9, "few"], [21, "some"], [Infinity, "many"]]);
const WHERE_IN_A_LINE = 28; // characters

/** @type {(kind: string, text: string) => Element} */
const tag = (kind, text) => html("span", { class: `tag ${kind}` }, text);

/** @param {Tile[]} tiles */
function notShowingTag(tiles) {
  const count = tiles.filter(tile => tile.overrideState === "notShowing").length;
  return count > 0 && tag("override notShowing", `${spell(count)} not showing`);
}

/** @type {(tiles: Tile[], most: number) => string} */
const locations = (tiles, most) => some(tiles.map(tile => tile.location), most);

/** @param {Tile[]} tiles */
const names = tiles => some(tiles.map(tile => tile.name), 3);

/** @type {(fault: Fault) => Telling} */
function ofDisplay({ cause, tiles: [tile] }) {
  const { shared, temperature } = tile;
  const others = shared && shared.silent ? [shared.cause, ...shared.ownGrounds] : tile.grounds;
  const isHeat = (cause === "overheated" || cause === "hot") && temperature !== null;
  const where = whereIs(tile);
  return {
    key: `fault-${tile.index}`, opens: { display: String(tile.index) },
    what: isHeat ? `${cause} ${temperature}\u00a0°C` : undefined,
    where: where || tile.name,
    who: [where !== "" && html("bdi", { class: "name" }, tile.name), overrideTag(tile.override, tile.overrideState),
          ...others.filter(other => other !== cause).map(other => tag("also", groundName(other)))],
    reason: tile.reason === groundName(cause) ? "" : capitalized(tile.reason),
  };
}

/** @param {Fault} fault */
const silence = ({ silent = 0, total = 0 }) =>
  silent === total ? `none of ${spell(total)} answers` : `${spell(total - silent)} of ${spell(total)} answer`;

/** @type {(fault: Fault) => string | undefined} Its displays return one by one. */
const returning = ({ kind, cause, silent, total }) =>
  cause !== "linkUnstable" && silent !== total ? `${kind} returning` : undefined;

/** @type {(fault: Fault) => Telling} */
function ofLink(fault) {
  const { tiles } = fault, { link } = tiles[0];
  return {
    key: `link-${link}`, opens: { ...UNFILTERED, link }, what: returning(fault),
    where: whereIs({ site: some(tiles.map(tile => tile.site), 1), location: locations(tiles, 2) }) || names(tiles),
    who: [silence(fault), notShowingTag(tiles)], reason: `${names(tiles)} on ${link}`,
  };
}

/** @type {(fault: Fault) => Telling} */
function ofSite(fault) {
  const { tiles } = fault, site = areaOf(tiles[0]);
  return {
    key: `site-${site}`, opens: { ...UNFILTERED, at: site }, what: returning(fault), where: site,
    who: [silence(fault), notShowingTag(tiles)], reason: names(tiles),
  };
}

/** @type {(fault: Fault) => Telling} */
function ofFold({ cause, tiles }) {
  const at = areaOf(tiles[0]);
  return {
    key: `fold-${cause}-${at}`, opens: { cause, at }, where: at, reason: names(tiles),
    who: [tag("number", plural(tiles.length, "display")), notShowingTag(tiles),
          html("bdi", {}, tiles[0].site && locations(tiles, 2) || names(tiles))],
  };
}

/** @type {(fault: Fault) => Telling} */
function ofRest({ cause, tiles }) {
  const areas = [...new Set(tiles.map(areaOf))];
  return {
    key: `rest-${cause}`, opens: { cause }, where: plural(areas.length, "place"), reason: names(tiles),
    who: [tag("number", plural(tiles.length, "display")), notShowingTag(tiles), html("bdi", {}, some(areas, 2))],
  };
}

const TELLINGS = { display: ofDisplay, link: ofLink, site: ofSite, fold: ofFold, rest: ofRest };

/** @type {(fault: Fault, place: import("./place.js").Place) => Element} */
function faultTile(fault, place) {
  const { key, opens, what, where, who, reason } = TELLINGS[fault.kind](fault);
  return html("a", { class: `tile fault ${fault.kind} ${fault.health}`, href: linkTo(place, opens), "data-key": key },
    html("div", { class: "head" },
         mark(fault.health), html("span", { class: "spoken" }, `${fault.health}:`),
         html("h3", { class: "what" }, capitalized(what || groundName(fault.cause))),
         fault.since !== null && html("span", { class: "since" }, "since ", moment(fault.since, shortClock))),
    html("p", { class: where.length > WHERE_IN_A_LINE ? "about long" : "about" },
         html("bdi", { class: "where" }, where), " ",
         html("span", { class: "who" }, ...who.filter(Boolean).flatMap(part => [part, " "]))),
    reason !== "" && html("p", { class: "reason" }, reason));
}

/** @type {(faults: Fault[], place: import("./place.js").Place) => Element} */
export function attention(faults, place) {
  const [, size] = SIZES.filter(([most]) => faults.length <= most)[0];
  return html("section", { class: `attention ${size}`, "data-key": "attention" },
              html("h2", { class: "spoken" }, "Needs attention"),
              html("div", { class: "tiles" }, ...faults.map(fault => faultTile(fault, place))));
}
