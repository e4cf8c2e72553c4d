// Finds displays by what people type: "Gate 5" is neither Gate 15 nor any gate that has a 5 somewhere else.

import { DRIFT, groundName, overrideWords } from "./words.js";

/** @typedef {import("./agent.js").Tile} Tile */

// Scripts that put no blanks between their words count each sign as one.
const SIGN = "[\\p{Script=Han}\\p{Script=Hiragana}\\p{Script=Katakana}\\p{Script=Thai}]";
const WORD = new RegExp(`${SIGN}|\\p{N}+|(?:(?!${SIGN})\\p{L})+`, "gu");
const SHORTEST_CODE = 5; // A shorter text is in too many serial codes and addresses by chance.
const REMEMBERED_MAX = 100000;

/** @type {Record<string, string>} Letters that Unicode does not take apart into a plain one and an accent. */
const PLAIN = { "ß": "ss", "æ": "ae", "œ": "oe", "ø": "o", "ł": "l", "đ": "d", "ı": "i" };

/** @type {Map<string, string>} */
const remembered = new Map();

/** @param {string} text  "Café Zürich-05" becomes " cafe zurich 5 ". */
function wordsOf(text) {
  let words = remembered.get(text);
  if (words === undefined) {
    const plain = text.normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "")
      .replace(/[ßæœøłđı]/g, letter => PLAIN[letter]);
    words = ` ${(plain.match(WORD) || []).join(" ")} `.replace(/ 0+(?=\d)/g, " ");
    if (remembered.size === REMEMBERED_MAX) remembered.clear();
    remembered.set(text, words);
  }
  return words;
}

/** @param {Tile} tile */
const textsOf = tile => [
  tile.name, tile.location, tile.site, ...tile.groups, tile.inService ? tile.health : null, tile.reason,
  ...tile.grounds, ...tile.grounds.map(groundName), tile.shared && groundName(tile.shared.cause),
  typeof tile.source === "string" ? tile.source : null, DRIFT[tile.drift],
  overrideWords(tile.override, tile.overrideState),
];

/**
 * A term's words must follow each other in one text. The last may be only the start of a word, unless it is a number
 * or a letter that tells one hall from another.
 * @param {string} term
 * @returns {(tile: Tile) => boolean}
 */
function testFor(term) {
  const whole = wordsOf(term);
  const wanted = /(\d|\S \S) $/.test(whole) ? whole : whole.trimEnd();
  const code = term.toLowerCase();
  /** @param {Tile} tile */
  const hasCode = tile => wordsOf(tile.link).includes(whole) ||
    [tile.serial, tile.model].some(text => text !== null && text.toLowerCase().includes(code));
  return tile => textsOf(tile).some(text => text && wordsOf(text).includes(wanted)) ||
    (code.length >= SHORTEST_CODE && hasCode(tile));
}

/**
 * Blanks part the terms, but a number or a single letter belongs to the word before it.
 * @param {string} query
 * @returns {(tile: Tile) => boolean}
 */
export function searchFor(query) {
  const tests = query.split(/\s+(?!\s|\d+\p{L}?(?:\s|$)|\p{L}(?:\s|$))/u)
    .filter(term => wordsOf(term).trim()).map(term => testFor(term.trim()));
  return tile => tests.every(test => test(tile));
}
