// One display's own view.

import { html } from "./dom.js";
import { UNFILTERED, linkTo } from "./place.js";
import { plot } from "./plot.js";
import { badge, capitalized, clock, driftTag, duration, groundName, moment, overrideTag, spell, whereIs }
  from "./words.js";

/** @typedef {import("./agent.js").Detail} Detail */
/** @typedef {import("./agent.js").Shared} Shared */
/** @typedef {import("./agent.js").Value} Value */
/** @typedef {import("./place.js").Place} Place */

/** @type {(value: Value, unit: string) => string | null} */
const measure = (value, unit) => typeof value === "number" ? spell(value) + unit : value;

/** @param {number | null} seconds */
const ago = seconds => seconds === null ? "never" : `${duration(seconds)} ago`;

/** @param {Record<string, Value>} rows */
const facts = rows => html("dl", {}, ...Object.entries(rows).flatMap(([name, value]) => [
  html("dt", {}, name),
  value === null ? html("dd", { class: "absent" }, "not known") : html("dd", {}, String(value)),
]));

/** @type {(kind: string, title: string, ...content: import("./dom.js").Child[]) => Element} */
const card = (kind, title, ...content) =>
  html("section", { class: `card ${kind}` }, html("h3", {}, title), ...content);

/** @param {Detail} display */
const values = display => card("values", "Values", facts({
  "Power": display["power-state"],
  "Source": display["input-source"],
  "Signal": display.signal,
  "Temperature": measure(display.temperature, " °C"),
  "Fan": display["fan-speed"],
  "Operating time": measure(display["operating-hours"], " h"),
  "Values read": ago(display.age),
  "Settings read": ago(display["settings-age"]),
}));

/** @param {Detail} display */
const identity = display => card("identity", "Identity", facts({
  "Model": display.model,
  "Serial code": display["serial-code"],
  "Firmware": display.firmware,
  "Platform": display.platform,
  "Protocol": display["protocol-version"],
  "Dialect": display.dialect === "unknown" ? null : display.dialect,
  "Index": display.index,
  "Site": display.site || "none",
  "Groups": display.groups.join(", ") || "none",
}));

/** @param {Detail} display */
const link = ({ counters, ...display }) => card("counters", "Link", facts({
  "Address": `${display.link}, id ${display.id}`,
  "Reachability": display.reachability,
  "Last answer": ago(display["contact-age"]),
  "Reply time": measure(counters["reply-ms"] && Number(counters["reply-ms"].toPrecision(3)), " ms"),
  "Exchanges": measure(counters.exchanges, ""),
  "Timeouts": measure(counters.timeouts, ""),
  "Refusals": measure(counters.refusals, ""),
  "Bad frames": measure(counters["bad-frames"], ""),
  "Reconnects": measure(counters.reconnects, ""),
  "Last error": display["last-error"] || "none",
}));

/** @param {Detail} display */
const standard = display => display.standard === null
  ? card("standard", "Standard", html("p", { class: "absent" }, "It has none."))
  : card("standard", `Standard: ${display.standard}`,
         html("ul", { class: "rows" }, ...display["standard-settings"].map(({ state, text }) =>
           html("li", { class: state }, html("span", {}, state), html("span", {}, text)))));

/** @param {Detail} display */
const events = ({ events: recent, name, ...display }) => card("events", "Events",
  recent.length > 0 && html("ol", { class: "rows" }, ...recent.map(({ time, line }) =>
    html("li", {}, html("time", {}, clock(time * 1000)),
         html("span", {}, line.startsWith(`${name}: `) ? line.slice(name.length + 2) : line)))),
  html("p", { class: "absent" }, recent.length > 0 ? "Watching since " : "None since ",
       moment(display["events-since"]), ". Anything earlier is in the log."));

/** @type {(since: string, until: number) => string} */
const lasting = (since, until) => duration(Math.max(until - Date.parse(since), 0) / 1000);

/** @param {Detail} display */
const outages = ({ outages: past }) => card("outages", "Last outages", past.length === 0
  ? html("p", { class: "absent" }, "No past outage is on record.")
  : html("ol", { class: "rows" }, ...past.map(({ since, until, ground }) =>
    html("li", {}, moment(since),
         html("span", {}, `${groundName(ground)}, for ${lasting(since, Date.parse(until))}, until `, moment(until))))));

/** @type {(shared: Shared, display: Detail, place: Place) => Element} */
function sharedFault({ cause }, display, place) {
  const others = cause === "siteDown" ? { at: display.site || "" } : { link: display.link };
  return html("a", { class: "shared", "data-key": "shared",
                     href: linkTo(place, { ...UNFILTERED, display: "", ...others }) },
              `${capitalized(groundName(cause))}: see all its displays`);
}

/** @type {(display: Detail, shared: Shared | null, place: Place) => Element} */
const summary = (display, shared, place) =>
  html("div", { class: `tile summary ${display["in-service"] ? display.health : "idle"}` },
       html("div", { class: "head" }, html("h2", {}, html("bdi", {}, display.name)),
            display["in-service"] && badge(display.health)),
       html("p", { class: "where" }, html("bdi", {}, whereIs(display))),
       html("p", { class: "reason" }, capitalized(display.reason || "not read yet")),
       display.since !== null &&
         html("p", { class: "since" }, "since ", moment(display.since), `, for ${lasting(display.since, Date.now())}`),
       html("p", { class: "tags" }, driftTag(display.drift),
            overrideTag(display.override, display["override-state"], display["override-until"])),
       display.cause !== null && html("p", { class: "advice" }, display.cause),
       shared && sharedFault(shared, display, place));

/** @param {Place} place */
export const wayBack = place =>
  html("a", { class: "back", href: linkTo(place, { display: "" }), "data-key": "back" }, "← All displays");

/** @type {(display: Detail, shared: Shared | null, place: Place) => Element} */
export const detail = (display, shared, place) => html("article", { class: "detail" },
  summary(display, shared, place),
  html("div", { class: "past" }, outages(display), card("temperature", "Temperature", plot(display.temperatures)),
       events(display)),
  html("div", { class: "present" }, values(display), standard(display), identity(display), link(display)));
