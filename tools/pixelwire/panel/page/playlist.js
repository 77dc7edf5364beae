// The tab of the playlist.

import { change, expected, onState, state } from "./api.js";
import { button, byId, element, redrawn } from "./dom.js";

const MOST_ENTRIES = 32;
const drawEntries = redrawn(byId("entries"), (playlist) => playlist.map(row));

function edit(how) {
  const playlist = structuredClone(expected().playlist);
  how(playlist);
  change({ playlist }, null);
  setTimeout(drawEntries, 0, playlist); // once the focus has moved on
}

function row(entry, at, playlist) {
  const icon = (sign, label, disabled, how) =>
    button(sign, () => edit(how), { className: "icon", ariaLabel: `${label} ${entry.pattern}`, disabled });
  const swap = (other) => (list) => ([list[at], list[other]] = [list[other], list[at]]);
  const isShow = state.shows.some((show) => show.name === entry.pattern);
  const seconds = element("input", {
    type: "number", min: 0, max: 86400, step: "any", value: entry.seconds ?? "", placeholder: isShow ? "all" : 30,
    ariaLabel: `Seconds of ${entry.pattern}`,
    onchange: () => edit((list) => (list[at].seconds = seconds.value === "" ? null : +seconds.value)),
  });
  return element(
    "li", {}, element("span", {}, entry.pattern), seconds,
    icon("\u2191", "Move up", at === 0, swap(at - 1)),
    icon("\u2193", "Move down", at === playlist.length - 1, swap(at + 1)),
    icon("\u00d7", "Remove", playlist.length === 1, (list) => list.splice(at, 1)),
  );
}

export function setUpPlaylist() {
  const drawChoices = redrawn(byId("new-entry"), (names) => names.map((name) => new Option(name)));
  byId("add-entry").onclick = () => edit((list) => list.push({ pattern: byId("new-entry").value }));
  byId("restore").onclick = () => change({ resume: true }, null);
  onState(() => {
    byId("restore").disabled = state.playlist.length > 1 || !state.last_playlist;
    drawEntries(state.playlist);
    drawChoices([...state.patterns, ...state.shows.map((show) => show.name)]);
    state.playlist.forEach((_, at) => (byId("entries").children[at].firstChild.ariaCurrent = at === state.entry));
    byId("add-entry").disabled = state.playlist.length >= MOST_ENTRIES;
  });
}
