// Numbers, times and health as people read them.

import { html, svg } from "./dom.js";

/** @typedef {import("./agent.js").Health} Health */

// Each health has a shape of its own, so that colour is never the only sign.
const SHAPES = {
  critical: ["M5 .5h6L15.5 5v6L11 15.5H5L.5 11V5z", "M5.3 5.3l5.4 5.4m0-5.4l-5.4 5.4"],
  warning: ["M8 .5L16 15H0z", "M8 6v3.5m0 2.9v.1"],
  unknown: ["M1 1h14v14H1z", "M5.8 6a2.2 2.2 0 1 1 3.2 2c-.7.4-1 .7-1 1.4m0 2.7v.1"],
  ok: ["M8 .5a7.5 7.5 0 1 0 0 15a7.5 7.5 0 1 0 0-15", "M4.7 8.3l2.3 2.3l4.3-4.8"],
};

/** @param {Health} health */
export const mark = health =>
  svg("svg", { class: `mark ${health}`, viewBox: "0 0 16 16", "aria-hidden": "true" },
      ...SHAPES[health].map(d => svg("path", { d })));

/** @param {Health} health */
export const badge = health => html("span", { class: `badge ${health}` }, mark(health), health);

const numbers = new Intl.NumberFormat("en");

/** @param {number} number */
export const spell = number => numbers.format(number);

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86400)} days`;
}

/** @type {(count: number, noun: string) => string} */
export const plural = (count, noun) => `${spell(count)} ${noun}${count === 1 ? "" : "s"}`;

/**
 * The first few of some names, each once.
 * @param {(string | null)[]} names
 * @param {number} most
 */
export function some(names, most) {
  const all = [...new Set(names)].filter(Boolean);
  return all.slice(0, most).join(", ") + (all.length > most ? ` +${spell(all.length - most)}` : "");
}

/** @param {{site: string | null, location: string}} display */
export const whereIs = ({ site, location }) => [...new Set([site, location])].filter(Boolean).join(" · ");

const DAY = new Intl.DateTimeFormat("en-GB", { day: "numeric", month: "short" });
const CLEAR_WITHOUT_DAY_MS = 18 * 3600 * 1000;

/** @param {number} milliseconds  Since 1970. The day is named unless it is today. */
export function clock(milliseconds) {
  const date = new Date(milliseconds);
  const time = date.toTimeString().slice(0, "23:59:59".length);
  return date.toDateString() === new Date().toDateString() ? time : `${DAY.format(date)} ${time}`;
}

/** @param {number} milliseconds  The same for a tile, which has room for the time or the day. */
export const shortClock = milliseconds => Date.now() - milliseconds < CLEAR_WITHOUT_DAY_MS
  ? new Date(milliseconds).toTimeString().slice(0, "23:59".length) : DAY.format(milliseconds);

/** @param {string} date  In RFC 3339. */
export const moment = (date, words = clock) => html("time", { datetime: date }, words(Date.parse(date)));

/** @param {string} label  A ground's or another cause's: "testPattern" becomes "test pattern". */
export const groundName = label => label.replace(/[A-Z]/g, capital => ` ${capital.toLowerCase()}`);

/** @param {string} text */
export const capitalized = text => text.charAt(0).toUpperCase() + text.slice(1);

/** @type {Record<string, string>} */
export const DRIFT = { differs: "drifted", unread: "standard unread", lacking: "cannot meet standard" };

/** @param {string | null} drift */
export const driftTag = drift =>
  drift !== null && drift in DRIFT && html("span", { class: `tag ${drift}` }, DRIFT[drift]);

/** @type {Record<string, string>} */
const OVERRIDE = { pending: " pending", notShowing: " not showing" };

/** @type {(source: string | null, state: string | null) => string} */
export const overrideWords = (source, state) =>
  source === null ? "" : `override ${source}${OVERRIDE[state || ""] || ""}`;

/** @type {(source: string | null, state: string | null, until?: string | null) => Element | false} */
export const overrideTag = (source, state, until) => source !== null &&
  html("span", { class: `tag override ${state}` }, overrideWords(source, state),
       until ? `, until ${clock(Date.parse(until))}` : null);
