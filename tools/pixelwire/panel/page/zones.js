// Choosing a zone, by its name or on the picture. The other controls then act on it.

import { change, choose, onState, state, whole, zone } from "./api.js";
import { button, byId, redrawn } from "./dom.js";
import { highlight, pixelAt } from "./picture.js";

const holds = ({ first, count }, pixel) => pixel >= first && pixel < first + count;

export function setUpZones() {
  const [chips, bar, power, shared, picture] = ["zones", "zone-bar", "zone-power", "zone-shared", "picture"].map(byId);
  const chip = (name) => Object.assign(button(name ?? "All", () => choose(name)), { zone: name });
  const draw = redrawn(chips, (names) => [null, ...names].map(chip));
  picture.onclick = (event) => {
    const pixel = pixelAt(event);
    const [name] = Object.entries(whole.zones).find(([, each]) => holds(each, pixel)) ?? [null];
    choose(name === zone ? null : name);
    chips.scrollLeft = [...chips.children].find((each) => each.zone === zone).offsetLeft - 100;
  };
  power.onclick = () => {
    power.ariaChecked = power.ariaChecked !== "true";
    change({ on: power.ariaChecked === "true" });
  };
  shared.onclick = () => change({ pattern: null });
  onState(() => {
    const names = Object.keys(whole.zones);
    chips.hidden = bar.hidden = !names.length;
    picture.classList.toggle("zoned", names.length > 0);
    draw(names);
    for (const each of chips.children) {
      each.ariaPressed = each.zone === zone;
      each.classList.toggle("lit", (each.zone === null ? whole : whole.zones[each.zone]).lit);
    }
    bar.classList.toggle("chosen", zone !== null);
    byId("zone-name").textContent = zone ?? "Tap the picture to choose a zone.";
    power.ariaChecked = state.lit;
    power.ariaLabel = `Zone ${zone}`;
    shared.disabled = state.pattern === null;
    highlight((pixel) => zone === null || holds(state, pixel));
  });
}
