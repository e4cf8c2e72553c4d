// Asks the agent again and again, shows the answer, and says so when there is none.

import { askDetail, askWall } from "./agent.js";
import { counts, filters, marks } from "./counts.js";
import { detail, wayBack } from "./detail.js";
import { byId, html, update } from "./dom.js";
import { causeOf } from "./faults.js";
import { focusOn, keepingFocus, returnTo, spotOf } from "./focus.js";
import { currentPlace, linkTo } from "./place.js";
import { arrangement } from "./sections.js";
import { countOf } from "./select.js";
import { wall } from "./wall.js";
import { clock, duration, groundName, spell } from "./words.js";

const ROOM = 400; // tiles, at first and for each "Show more"
const GRACE_MS = 5000; // for an answer, before the values count as old
const PINNED_SHARE = 0.4; // of the window's height

const filter = /** @type {HTMLInputElement} */ (byId("filter"));
const by = /** @type {HTMLSelectElement} */ (byId("by"));

/** @type {import("./agent.js").Wall | null} */
let site = null;
/** @type {import("./agent.js").Detail | null} */
let opened = null;
let place = currentPlace();
let room = ROOM;
let askedAt = Date.now(); // for what is shown
let failed = false;
let round = 0;
let timer = 0;

/** @type {Map<string, {spot: import("./focus.js").Spot, room: number}>} By what tile each view was left. */
const exits = new Map();

// A large site costs the agent and the network more, so it is asked less often.
const pauseMs = () => 2000 + Math.min(site ? site.tiles.length * 0.3 : 0, 8000);

/** @param {import("./agent.js").Tile[]} tiles */
const ownTile = tiles => tiles.find(({ index }) => String(index) === place.display);

/** @param {boolean} stale */
function tabTitle(stale) {
  const tiles = site ? site.tiles : [];
  const own = ownTile(tiles);
  const fault = own && own.health !== "ok" ? `: ${groundName(causeOf(own.grounds))}` : "";
  const faults = ["critical", "warning", "unknown"].filter(health => countOf(tiles, health))
    .map(health => `${spell(countOf(tiles, health))} ${health}`).join(", ");
  const parts = stale ? ["No answer", own && own.name] : [own ? own.name + fault : faults];
  return [...parts, "Displays"].filter(Boolean).join(" – ");
}

// By the wall clock, which unlike a timer goes on while the computer sleeps.
function showFreshness() {
  const age = Math.abs(Date.now() - askedAt);
  const stale = failed || age > pauseMs() + GRACE_MS;
  document.body.classList.toggle("stale", stale);
  document.title = tabTitle(stale);
  byId("banner").hidden = !stale;
  update(byId("banner"), stale && html("strong", {}, "The agent is not answering"),
         stale && html("span", {}, site ? `What you see is from ${clock(askedAt)}, and may no longer be true.`
                                        : "Nothing is known of the displays."));
  if (!site) return;
  update(byId("updated"), `${spell(site.tiles.filter(tile => tile.inService).length)} on ${location.hostname} · `,
         stale ? `${duration(age / 1000)} old` : `as of ${clock(askedAt)}`);
}

/** @param {import("./agent.js").Tile[]} tiles */
function ownView(tiles) {
  const tile = ownTile(tiles);
  if (tile && opened && opened.index === tile.index) return detail(opened, tile.shared, place);
  return html("p", { class: "empty" }, tile ? "Asking the agent…" : `No display has index ${place.display}.`);
}

/** @param {import("./agent.js").Wall["agent"]} agent */
const reloadNotice = ({ configError, reloadRefused }) => configError &&
  (reloadRefused ? `The latest reload was refused: ${configError}` : `In the latest reload, ${configError}`);

function show() {
  if (filter.value !== place.q) filter.value = place.q;
  if (!site) return;
  const { tiles, agent } = site;
  const shown = place.display ? null : wall(tiles, place, room);
  if (by.value !== arrangement(tiles, place)) by.value = arrangement(tiles, place);
  document.body.classList.toggle("one", !shown);
  byId("notice").hidden = !agent.configError;
  update(byId("notice"), reloadNotice(agent));
  update(byId("counts"), ...counts(tiles, place));
  update(byId("marks"), ...marks(tiles, place));
  update(byId("filters"), shown && filters(place, shown.matching, tiles.length));
  update(byId("main"), ...shown ? shown.parts : [wayBack(place), ownView(tiles)]);
}

// The style sheet fits the faults into the height that is left. A top that would hide much of the window scrolls away.
function measureTop() {
  const top = byId("top").offsetHeight;
  const { style, classList } = document.documentElement;
  style.setProperty("--top", `${top}px`);
  style.setProperty("--notes", `${byId("notes").offsetHeight}px`);
  classList.toggle("pinned", top < innerHeight * PINNED_SHARE);
}

async function ask() {
  const started = Date.now();
  const answer = await askWall();
  const tile = ownTile(answer.tiles);
  return { started, answer, own: tile ? await askDetail(tile.index) : null };
}

async function refresh() {
  clearTimeout(timer);
  const ours = ++round;
  const result = await ask().catch(() => null);
  if (ours !== round) return;
  timer = setTimeout(refresh, pauseMs());
  if (result) {
    // A wall display is never reloaded by hand, and another release may answer differently.
    if (site && site.agent.version !== result.answer.agent.version) location.reload();
    [site, opened] = [result.answer, result.own];
    keepingFocus(show);
    askedAt = result.started; // only now, so that values which could not be shown grow old
  }
  failed = !result;
  showFreshness();
}

/** @param {string} index */
const tileOf = index => document.querySelector(`[data-key^="display-${CSS.escape(index)}-"]`);

function follow() {
  const before = place;
  place = currentPlace();
  const exit = exits.get(linkTo(place, {}));
  const isTyping = document.activeElement === filter || document.activeElement === by;
  exits.delete(linkTo(place, {}));
  room = exit ? exit.room : ROOM;
  if (place.display !== before.display) opened = null;
  show();
  showFreshness();
  measureTop();
  if (place.display && !opened) refresh();
  scrollTo(0, 0);
  if (isTyping) return;
  if (exit) return returnTo(exit.spot);
  const first = tileOf(before.display) || document.querySelector("main a");
  if (first instanceof HTMLElement && document.activeElement === document.body) first.focus();
}

/** @param {Partial<import("./place.js").Place>} changes  They add no step to the history. */
function adjust(changes) {
  history.replaceState(null, "", linkTo(place, { ...changes, display: "" }));
  follow();
}

function showMore() {
  const had = byId("main").querySelectorAll(".tile").length;
  room += ROOM;
  show();
  focusOn(byId("main").querySelectorAll(".tile")[had]);
}

/** @param {MouseEvent} event */
function onClick({ target }) {
  const spot = spotOf(target);
  if (spot && spot.key === "more") showMore();
  else if (spot && !place.display) exits.set(linkTo(place, {}), { spot, room });
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === filter) return;
  if (event.key === "/") {
    event.preventDefault();
    filter.focus();
  } else if (event.key === "Escape" && place.display) {
    location.hash = linkTo(place, { display: "" });
  }
}

filter.addEventListener("input", () => adjust({ q: filter.value }));
by.addEventListener("change", () => adjust({ by: by.value }));
byId("main").addEventListener("click", onClick);
addEventListener("hashchange", follow);
addEventListener("keydown", onKey);
document.addEventListener("visibilitychange", () => {
  showFreshness();
  if (!document.hidden) refresh();
});
addEventListener("resize", measureTop);
const sizes = new ResizeObserver(measureTop);
sizes.observe(byId("top"));
sizes.observe(byId("notes"));
history.scrollRestoration = "manual";
setInterval(showFreshness, 1000);
show();
refresh();
