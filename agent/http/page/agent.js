// What the agent answers. Addresses are relative, so that a proxy can put the page under a path.

/** @typedef {"critical" | "warning" | "unknown" | "ok"} Health */

/**
 * A fault of a display's site or link.
 * @typedef {object} Shared
 * @property {"siteDown" | "linkDown" | "linkUnstable"} cause
 * @property {string | null} since
 * @property {boolean} silent  This display is among those that do not answer.
 * @property {Health} ownHealth  By the grounds that are left as the display's own.
 * @property {string[]} ownGrounds
 */

/**
 * @typedef {object} Tile
 * @property {number} index
 * @property {string} name
 * @property {string} location
 * @property {string[]} groups
 * @property {string} link
 * @property {Health} health
 * @property {string} reason
 * @property {string | null} power
 * @property {string | number | null} source
 * @property {number | null} temperature
 * @property {string | null} model
 * @property {string | null} serial
 * @property {string} drift
 * @property {string[]} grounds  Labels of all that is wrong, the worst first.
 * @property {string | null} since  When it ceased to be ok, in RFC 3339.
 * @property {string | null} site
 * @property {Shared | null} shared
 * @property {string | null} override  The source that it is to show.
 * @property {string | null} overrideState
 * @property {boolean} inService
 */

/**
 * @typedef {object} Wall
 * @property {{version: string, configError: string | null, reloadRefused: boolean}} agent
 * @property {Tile[]} tiles  By index.
 */

/**
 * @typedef {object} Temperatures
 * @property {number} warning
 * @property {number} critical
 * @property {number} span  Seconds since the first step began.
 * @property {number} step  Seconds.
 * @property {(number | null)[]} highest  In each step, the oldest first.
 */

/** @typedef {string | number | null} Value */

/**
 * @typedef {{
 *   index: number, name: string, location: string, groups: string[], link: string, id: number,
 *   reachability: string, health: Health, reason: string, cause: string | null,
 *   age: number | null, "contact-age": number | null, "settings-age": number | null,
 *   "power-state": Value, "input-source": Value, signal: Value, temperature: number | null,
 *   "fan-speed": Value, "operating-hours": Value, model: Value, "serial-code": Value,
 *   firmware: Value, "protocol-version": Value, platform: Value, dialect: string,
 *   "last-error": string | null, counters: Record<string, number | null>,
 *   standard: string | null, "standard-settings": {state: string, text: string}[],
 *   events: {time: number, kind: string, line: string}[], "events-since": string,
 *   temperatures: Temperatures, drift: string | null, grounds: string[],
 *   since: string | null, outages: {since: string, until: string, ground: string}[],
 *   site: string | null, override: string | null, "override-state": string | null,
 *   "override-until": string | null, "in-service": boolean
 * }} Detail
 */

/** @type {Health[]} */
export const WORST_FIRST = ["critical", "warning", "unknown", "ok"];

const GIVE_UP_MS = 20000;

/** @param {string} path */
async function ask(path) {
  const controller = new AbortController();
  const timer = setTimeout(() => controller.abort(), GIVE_UP_MS);
  try {
    // A page that was opened as user:password@host may not fetch an address that repeats them.
    const response = await fetch(new URL(path, location.origin + location.pathname).href,
                                 { signal: controller.signal });
    if (!response.ok) throw new Error(`${path}: status ${response.status}`);
    return await response.json();
  } finally {
    clearTimeout(timer);
  }
}

/** @type {(row: any[]) => Shared} */
const sharedOf = ([cause, since, silent, ownHealth, ownGrounds]) => ({ cause, since, silent, ownHealth, ownGrounds });

/** @type {(row: any[]) => Tile} */
const tileOf = ([index, name, location, groups, link, health, reason, power, source, temperature, model, serial,
                 drift, grounds, since, site, shared, override, overrideState, inService]) =>
  ({ index, name, location, groups, link, health, reason: reason || "not read yet", power, source, temperature, model,
     serial, drift, grounds, since, site, shared: shared && sharedOf(shared), override, overrideState, inService });

/** @type {(a: Tile, b: Tile) => number} */
const byIndex = (a, b) => a.index - b.index;

/** @returns {Promise<Wall>} */
export async function askWall() {
  const { agent, displays } = await ask("api/wall");
  return { agent, tiles: displays.map(tileOf).sort(byIndex) };
}

/** @type {(index: number) => Promise<Detail>} */
export const askDetail = index => ask(`api/displays/${index}`);
