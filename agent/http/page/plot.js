// A display's temperature over the last day, against its thresholds.

import { html, svg } from "./dom.js";
import { duration } from "./words.js";

/** @typedef {import("./agent.js").Temperatures} Temperatures */

/**
 * A level line for each step, joined to its neighbours. A step with no reading is a gap.
 * @param {Temperatures} temperatures
 * @param {(degrees: number) => number} y
 */
function trace({ highest, step, span }, y) {
  /** @param {number} place */
  const x = place => Math.min(place * step / span, 1).toFixed(4);
  return highest.map((degrees, place) => {
    if (degrees === null) return "";
    const joined = place > 0 && highest[place - 1] !== null;
    return `${joined ? "L" : "M"}${x(place)} ${y(degrees).toFixed(4)}H${x(place + 1)}`;
  }).join("");
}

/** @param {Temperatures} temperatures */
export function plot(temperatures) {
  const { warning, critical, span } = temperatures;
  const known = /** @type {number[]} */ (temperatures.highest.filter(degrees => degrees !== null));
  if (known.length === 0) return html("p", { class: "absent" }, "No temperature has been recorded.");
  const [coolest, hottest] = [Math.min(...known), Math.max(...known)];
  const bottom = 10 * Math.floor((Math.min(coolest, warning) - 5) / 10);
  const top = 10 * Math.ceil((Math.max(hottest, critical) + 5) / 10);
  /** @param {number} degrees */
  const y = degrees => (top - degrees) / (top - bottom);
  /** @type {(kind: string, degrees: number) => Element} */
  const level = (kind, degrees) => svg("path", { class: `rule ${kind}`, d: `M0 ${y(degrees).toFixed(4)}H1` });
  /** @type {(kind: string, ...labels: string[]) => Element} */
  const axis = (kind, ...labels) => html("div", { class: kind }, ...labels.map(label => html("span", {}, label)));
  const range = coolest === hottest ? `${hottest} °C` : `${coolest} to ${hottest} °C`;
  // All words stand outside the drawing, where the browser keeps them apart at any size of type.
  return html("figure", {},
              axis("degrees", ...[top, (top + bottom) / 2, bottom].map(degrees => `${degrees} °C`)),
              svg("svg", { class: "plot", viewBox: "0 0 1 1", preserveAspectRatio: "none", role: "img",
                           "aria-label": `${range} in the last ${duration(span)}` },
                  level("warning", warning), level("critical", critical),
                  svg("path", { class: "trace", d: trace(temperatures, y) })),
              axis("times", `${duration(span)} ago`, "now"),
              html("figcaption", {},
                   html("span", { class: "level read" },
                        `${range}, the highest of each ${duration(temperatures.step)}`),
                   html("span", { class: "level warning" }, `warning above ${warning}`),
                   html("span", { class: "level critical" }, `critical above ${critical}`)));
}
