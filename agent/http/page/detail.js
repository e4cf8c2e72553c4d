// One display's own view.

import { html } from "./dom.js";
import { linkTo } from "./place.js";
import { plot } from "./plot.js";
import { badge, clock, duration, groundName, overrideWords, sinceWhen, spell } from "./words.js";

/** @typedef {import("./agent.js").Detail} Detail */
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
const events = ({ events: recent, name }) => card("events", "Recent events", recent.length === 0
  ? html("p", { class: "absent" }, "None lately.")
  : html("ol", { class: "rows" }, ...recent.map(({ time, line }) =>
    html("li", {}, html("time", {}, clock(time * 1000)),
         html("span", {}, line.startsWith(`${name}: `) ? line.slice(name.length + 2) : line)))));

/** @param {Detail} display */
const outages = ({ outages: past }) => past.length > 0 && card("outages", "Recent outages",
  html("ol", { class: "rows" }, ...past.map(({ since, until, ground }) =>
    html("li", {}, html("time", { datetime: since }, clock(Date.parse(since))),
         html("span", {}, `${groundName(ground)}, for ${duration((Date.parse(until) - Date.parse(since)) / 1000)}`)))));

/** @param {Place} place */
export const wayBack = place =>
  html("a", { class: "back", href: linkTo(place, { display: "" }), "data-key": "back" }, "← All displays");

/** @param {Detail} display */
export const detail = display => html("article", { class: "detail" },
  html("div", { class: `tile fault ${display["in-service"] ? display.health : "idle"}` },
       html("div", { class: "head" }, html("h2", {}, html("bdi", {}, display.name)),
            display["in-service"] && badge(display.health)),
       html("p", { class: "reason" }, display.reason || "not read yet"),
       display.cause !== null && html("p", {}, display.cause),
       sinceWhen(display.since),
       display.override !== null &&
         html("p", { class: "override" }, overrideWords(display.override, display["override-state"]),
              display["override-until"] !== null && `, until ${clock(Date.parse(display["override-until"]))}`),
       html("p", { class: "where" }, display.location)),
  values(display),
  card("temperature", "Temperature", plot(display.temperatures)),
  identity(display), link(display), standard(display), events(display), outages(display));
