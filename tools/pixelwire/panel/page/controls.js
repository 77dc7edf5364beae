// The sliders and pickers of the pattern that plays.

import { change, expected, onState, state } from "./api.js";
import { button, element, redrawn } from "./dom.js";

const NOTCHES = 200;
const titleOf = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");
const set = (name, value) => change({ controls: { [name]: value } });

function slider({ name, least, most }) {
  const step = 10 ** Math.floor(Math.log10((most - least) / NOTCHES) + 0.5);
  const input = element("input", { type: "range", min: least, max: most, step, name, ariaLabel: titleOf(name) });
  const shown = element("output");
  input.oninput = () => set(name, (shown.value = +input.value));
  return element("label", { className: "slider" }, titleOf(name), shown, input);
}

function picker({ name }) {
  const input = element("input", { type: "color", name, ariaLabel: titleOf(name), oninput: () => set(name, input.value) });
  return element("label", { className: "picker" }, titleOf(name), input);
}

// It is drawn again only for another pattern, so that a slider is not taken from under a finger.
export function setUpControls(parent) {
  const reset = button("Defaults", () => change({ controls: null }));
  const draw = redrawn(parent, (details) => [...details.map((each) => (each.kind === "slider" ? slider : picker)(each)), reset]);
  onState(() => {
    const [details, values] = [state.control_details ?? [], expected().controls ?? {}];
    parent.hidden = !details.length;
    draw(details);
    reset.disabled = !Object.keys(values).length;
    parent.querySelectorAll("input").forEach((input, at) => {
      const value = values[input.name] ?? details[at].default;
      if (input.type === "range") input.previousSibling.value = +value.toPrecision?.(4);
      if (input.type === "range" || document.activeElement !== input) input.value = value;
    });
  });
}
