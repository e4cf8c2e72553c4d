// A display's temperature over the last day, against its thresholds.

import { html, svg } from "./dom.js";
import { duration } from "./words.js";

/** @typedef {import("./agent.js").Temperatures} Temperatures */

/** @param {number} share */
const percent = share => `${(100 * share).toFixed(2)}%`;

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
  const top = 10 * Math.ceil((Math.max(hottest, critical) + 8) / 10);
  /** @param {number} degrees */
  const y = degrees => (top - degrees) / (top - bottom);
  /** @type {(kind: string, degrees: number, x: number, label: string) => Element} */
  const level = (kind, degrees, x, label) =>
    svg("g", { class: `level ${kind}` },
        svg("line", { x1: 0, x2: "100%", y1: percent(y(degrees)), y2: percent(y(degrees)) }),
        svg("text", { x: percent(x), y: percent(y(degrees)), dy: "-0.35em" }, label));
  const range = coolest === hottest ? `${hottest} °C` : `${coolest} to ${hottest} °C`;
  return html("figure", {},
              svg("svg", { class: "plot", role: "img", "aria-label": `${range} in the last ${duration(span)}` },
                  level("floor", bottom, 0, `${bottom} °C`),
                  level("warning", warning, warning > critical - 8 ? 0.45 : 0, `warning above ${warning}`),
                  level("critical", critical, 0, `critical above ${critical}`),
                  svg("svg", { viewBox: "0 0 1 1", preserveAspectRatio: "none" },
                      svg("path", { class: "trace", d: trace(temperatures, y) }))),
              html("figcaption", {}, html("span", {}, `${duration(span)} ago`),
                   html("span", {}, `${range}, the highest of each ${duration(temperatures.step)}`),
                   html("span", {}, "now")));
}
