// The page: the switch, the picture, brightness and colour, and the tabs.

import { change, follow, getJson, onState, report, request, state, whole, zone } from "./api.js";
import { setUpControls } from "./controls.js";
import { button, byId, element, redrawn, toast } from "./dom.js";
import { setUpEditor } from "./editor.js";
import { setUpPatterns } from "./patterns.js";
import { draw, pixelCount, setLayout } from "./picture.js";
import { setUpPlaylist } from "./playlist.js";
import { setUpShows } from "./shows.js";
import { setUpZones } from "./zones.js";

const SWATCHES = { Amber: "#ff9000", White: "#ffffff", Red: "#ff0000", Green: "#00ff40", Blue: "#0050ff", Pink: "#ff30b0" };
const STILL_FPS = 2.9; // a still picture is sent again twice a second

function setUpTabs(onOpen) {
  const tabs = [...document.querySelectorAll("[role=tab]")];
  function open(chosen) {
    for (const tab of tabs) {
      Object.assign(tab, { ariaSelected: tab === chosen, tabIndex: tab === chosen ? 0 : -1 });
      byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
    }
    onOpen[chosen.id]?.();
  }
  tabs.forEach((tab, at) => {
    tab.onclick = () => open(tab);
    tab.onkeydown = ({ key }) => {
      const next = tabs.at({ ArrowLeft: at - 1, ArrowRight: (at + 1) % tabs.length, Home: 0, End: -1 }[key] ?? at);
      next.focus();
      open(next);
    };
  });
  open(tabs[0]);
}

const kept = () =>
  state.streaming
    ? `Kept. What the PC sends is not stored, so the Pico starts with ${whole.pattern}.`
    : "Kept. The Pico now starts like this.";

function setUpLight() {
  const [power, brightness, warmth, colour] = ["power", "brightness", "warmth", "colour"].map(byId);
  const showBrightness = () => (byId("brightness-shown").value = `${brightness.value}%`);
  power.onclick = () => {
    power.ariaChecked = power.ariaChecked !== "true";
    change({ on: power.ariaChecked === "true" }, null);
  };
  brightness.oninput = () => {
    showBrightness();
    change({ brightness: brightness.value / 100 });
  };
  const showWarmth = (kelvin) => {
    byId("warmth-shown").value = kelvin ? `${kelvin} K` : "";
    warmth.classList.toggle("chosen", !!kelvin);
  };
  // A click on the knob gives no input, and must still choose white.
  warmth.oninput = warmth.onclick = () => {
    showWarmth(warmth.value);
    change({ pattern: "solid", color_temp: +warmth.value, on: true });
  };
  colour.oninput = () => change({ colors: [colour.value], on: true });
  const swatches = Object.entries(SWATCHES).map(([name, value]) => {
    const swatch = button("", () => change({ colors: [value], on: true }), { ariaLabel: name, title: name, value });
    swatch.style.background = value;
    return swatch;
  });
  colour.before(...swatches);
  byId("keep").onclick = () => request("POST", "api/save").then(() => toast(kept()), report);
  onState(() => {
    const chosen = state.takes_colors && !state.color_temp ? state.colors[0] : undefined;
    power.ariaChecked = whole.lit;
    warmth.value = state.color_temp ?? warmth.value;
    showWarmth(state.color_temp);
    brightness.value = 100 * state.brightness;
    showBrightness();
    for (const swatch of swatches) swatch.ariaPressed = swatch.value === chosen;
    colour.classList.toggle("chosen", !!chosen && !Object.values(SWATCHES).includes(chosen));
    if (chosen && document.activeElement !== colour) colour.value = chosen;
    for (const control of document.querySelectorAll(".needs-pico, #power, #keep")) control.disabled = !state.connected;
  });
}

function headline() {
  if (!state.connected) return "Not connected";
  if (!(state.on && whole.on)) return "Switched off";
  if (state.file || state.streaming) return state.file ?? "Frames from the PC";
  const zones = Object.values(whole.zones);
  const isZoned = zone === null && zones.reduce((sum, each) => sum + each.count, 0) === pixelCount();
  const shown = [...(isZoned ? [] : [state]), ...(zone === null ? zones.filter((each) => each.lit) : [])];
  const names = new Set(shown.map((each) => each.pattern ?? whole.pattern).filter((name) => name !== "off"));
  return [...names].join(" \u00b7 ") || "Dark";
}

function figures() {
  const amps = (milliamps) => (milliamps < 1000 ? `${milliamps} mA` : `${+(milliamps / 1000).toFixed(1)} A`);
  const rate = state.fps == null || !whole.on ? null : state.fps < STILL_FPS ? "still" : `${Math.round(state.fps)} frames a second`;
  const limit = state.max_milliamps ? ` of ${amps(state.max_milliamps)}` : "";
  const current = state.powered === false ? "supply off" : state.milliamps == null ? null : `about ${amps(state.milliamps)}${limit}`;
  return state.connected ? [rate, current].filter(Boolean).join(" \u00b7 ") : "";
}

function setUpStatus(onLayout) {
  const drawNotices = redrawn(byId("notices"), (notices) => notices.map((text) => element("li", {}, text)));
  let layout;
  onState(() => {
    document.body.classList.toggle("absent", !state.connected);
    byId("playing").textContent = headline();
    byId("figures").textContent = figures();
    // The limit comes and goes with the picture, so it has a line of its own, and covers nothing.
    const isLimit = (text) => text.startsWith("The power limit");
    byId("limit").textContent = state.notices.find(isLimit) ?? "";
    drawNotices([...state.notices.filter((text) => !isLimit(text)), ...(state.failure ? [state.failure] : [])]);
    if (state.connected && layout !== state.layout) {
      layout = state.layout;
      getJson("live/layout").then(onLayout, () => (layout = undefined));
    }
  });
}

const catalogue = await getJson("live/catalogue");
const fitTiles = setUpPatterns(catalogue);
setUpLight();
setUpZones();
setUpControls(byId("controls"));
setUpControls(byId("own-controls"));
setUpPlaylist();
setUpShows(catalogue, () => byId("shows-tab").click());
setUpTabs({ "editor-tab": setUpEditor(catalogue) });
setUpStatus((layout) => {
  setLayout(layout, Object.keys(whole.zones).length > 0);
  fitTiles(layout);
  byId("playing").textContent = headline();
});
follow(draw);
