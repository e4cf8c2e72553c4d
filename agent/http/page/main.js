// Asks the agent again and again, shows the answer, and says so when there is none.

import { askDetail, askWall } from "./agent.js";
import { detail, wayBack } from "./detail.js";
import { byId, focusOn, html, update } from "./dom.js";
import { currentPlace, linkTo } from "./place.js";
import { arrangement, countOf, counts, wall } from "./wall.js";
import { clock, duration, spell } from "./words.js";

const ROOM = 400; // tiles, at first and for each "Show more"
const GRACE_MS = 5000; // for an answer, before the values count as old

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

// A large site costs the agent and the network more, so it is asked less often.
const pauseMs = () => 2000 + Math.min(site ? site.tiles.length * 0.3 : 0, 8000);

function headline() {
  const tiles = site ? site.tiles : [];
  const faults = ["critical", "warning", "unknown"].filter(health => countOf(tiles, health))
    .map(health => `${spell(countOf(tiles, health))} ${health}`);
  return faults.length ? `${faults.join(", ")} – Displays` : "Displays";
}

// By the wall clock, which unlike a timer goes on while the computer sleeps.
function showFreshness() {
  const age = Math.abs(Date.now() - askedAt);
  const stale = failed || age > pauseMs() + GRACE_MS;
  document.body.classList.toggle("stale", stale);
  document.title = stale ? "No answer – Displays" : headline();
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
  if (opened && String(opened.index) === place.display) return detail(opened);
  const exists = tiles.some(tile => String(tile.index) === place.display);
  return html("p", { class: "empty" }, exists ? "Asking the agent…" : `No display has index ${place.display}.`);
}

function show() {
  if (filter.value !== place.q) filter.value = place.q;
  if (!site) return;
  const { tiles, agent } = site;
  if (by.value !== arrangement(tiles, place)) by.value = arrangement(tiles, place);
  byId("notice").hidden = !agent.configError;
  update(byId("notice"), agent.configError && `The latest reload was refused: ${agent.configError}`);
  update(byId("counts"), ...counts(tiles, place));
  update(byId("main"), ...place.display ? [wayBack(place), ownView(tiles)] : wall(tiles, place, room));
}

async function ask() {
  const started = Date.now();
  const answer = await askWall();
  const tile = answer.tiles.find(({ index }) => String(index) === place.display);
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
    show();
    askedAt = result.started; // only now, so that values which could not be shown grow old
  }
  failed = !result;
  showFreshness();
}

function follow() {
  const before = place;
  place = currentPlace();
  if (place.q !== before.q || place.health !== before.health) room = ROOM;
  if (place.display === before.display) return show();
  opened = null;
  show();
  if (place.display) refresh();
  if (document.activeElement !== filter) focusOn(place.display ? "back" : `display-${before.display}`);
}

/** @param {Partial<import("./place.js").Place>} changes  They add no step to the history. */
function adjust(changes) {
  history.replaceState(null, "", linkTo(place, { ...changes, display: "" }));
  follow();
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
byId("main").addEventListener("click", ({ target }) => {
  if (!(target instanceof Element) || target.id !== "more") return;
  room += ROOM;
  show();
});
addEventListener("hashchange", follow);
addEventListener("keydown", onKey);
document.addEventListener("visibilitychange", () => {
  showFreshness();
  if (!document.hidden) refresh();
});
setInterval(showFreshness, 1000);
show();
refresh();
