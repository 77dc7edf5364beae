// The tab in which a pattern is written. The strips and the preview follow the typing.

import { getJson, onState, report, request, state, zone } from "./api.js";
import { byId, element, prefersStill, redrawn } from "./dom.js";

const PAUSE_MS = 250;
const FIRST = `from math import hypot
from pixelwire.shade import hsv, wave

def shade(t, across, down):
    d = hypot(across, down)
    light = wave(d * 3 - t / 2)
    return hsv(d + t / 9, 1, light)
`;
const [source, name, example, verdict, preview] = ["source", "pattern-name", "example", "verdict", "preview"].map(byId);
let timer;
let running = false;
let stale = false;

function showLines(wrong, warnings = []) {
  const kindOf = (line) => (line === wrong ? "wrong" : warnings.some((each) => each.line === line) ? "doubtful" : "");
  const count = Math.max(source.value.split("\n").length, 9);
  const numbers = Array.from({ length: count }, (_, at) => element("div", { className: kindOf(at + 1) }, at + 1));
  byId("lines").replaceChildren(...numbers);
  source.rows = count + 1;
  source.style.setProperty("--wrong", wrong ? wrong - 1 : -9);
}

function showVerdict(text, failure, warnings = []) {
  Object.assign(verdict, { textContent: failure?.line ? `Line ${failure.line}: ${text}` : text });
  verdict.classList.toggle("wrong", !!failure);
  source.ariaInvalid = !!failure?.line;
  byId("warnings").replaceChildren(...warnings.map((each) => element("li", {}, `Line ${each.line}: ${each.text}`)));
  showLines(failure?.line, warnings);
}

async function showPreview() {
  const gif = await (await request("POST", `live/preview${prefersStill ? "?still" : ""}`, { source: source.value })).blob();
  URL.revokeObjectURL(preview.src);
  Object.assign(preview, { src: URL.createObjectURL(gif), hidden: false });
}

async function run() {
  stale = running;
  if (running) return;
  running = true;
  const query = zone === null ? "" : `?${new URLSearchParams({ zone })}`;
  const playing = request("PUT", `api/patterns/${encodeURIComponent(name.value || "mine")}${query}`, { source: source.value }).then(
    async (response) => {
      const { on, warnings } = await response.json();
      if (!stale) showVerdict(on ? "It is playing. Keep stores it on the Pico." : "It works. Switch on to see it.", null, warnings);
    },
    (failure) => stale || showVerdict(failure.error, failure),
  );
  await Promise.allSettled([playing, showPreview()]);
  running = false;
  if (stale) run();
}

function edited() {
  localStorage.setItem("draft", JSON.stringify({ source: source.value, name: name.value }));
  showLines();
  clearTimeout(timer);
  timer = setTimeout(run, PAUSE_MS);
}

// Through the browser's own editing, so that undo still works.
const type = (text) => document.execCommand("insertText", false, text);

function unusedName(start, number = 1) {
  const tried = number > 1 ? `${start}_${number}` : start;
  return state.patterns.includes(tried) ? unusedName(start, number + 1) : tried;
}

export function setUpEditor(catalogue) {
  const draft = JSON.parse(localStorage.getItem("draft")) ?? { source: FIRST, name: "mine" };
  [source.value, name.value] = [draft.source, draft.name];
  showVerdict("Change anything, and the strips follow.");
  source.oninput = name.onchange = edited;
  source.onkeydown = (event) => {
    if (event.key !== "Enter" || event.isComposing) return;
    event.preventDefault();
    const line = source.value.slice(0, source.selectionStart).split("\n").pop();
    type(`\n${line.match(/^ */)[0]}${line.trimEnd().endsWith(":") ? "    " : ""}`);
  };
  const isBuiltIn = (each) => Object.hasOwn(catalogue.patterns, each);
  const group = (label, names) => (names.length ? [element("optgroup", { label }, ...names.map((each) => new Option(each)))] : []);
  const drawChoices = redrawn(example, (names) => [
    new Option("Open...", ""),
    ...group("Yours", names.filter((each) => !isBuiltIn(each))),
    ...group("Start from", names.filter(isBuiltIn)),
  ]);
  onState(() => drawChoices(state.patterns));
  example.onchange = async () => {
    const chosen = example.value;
    const found = chosen && (await getJson(`api/patterns/${chosen}`).catch(report));
    if (!found) return;
    name.value = isBuiltIn(chosen) ? unusedName(`my_${chosen}`) : chosen; // so that a start replaces nothing of the user's
    source.focus();
    source.select();
    type(found.source);
    example.focus();
  };
  return () => preview.hidden && showPreview().catch(() => {});
}
