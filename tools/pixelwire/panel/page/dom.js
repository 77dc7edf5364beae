// Small helpers for the page. Whatever comes from the server goes in as text, never as markup.

export const byId = (id) => document.getElementById(id);
export const prefersStill = matchMedia("(prefers-reduced-motion: reduce)").matches;

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label, onclick, properties = {}) {
  return element("button", { onclick, ...properties }, label);
}

// Draws a part again only when its data has changed, and keeps the focus where it was.
export function redrawn(parent, children) {
  let last;
  return (data) => {
    if (last === JSON.stringify(data)) return;
    last = JSON.stringify(data);
    const controls = () => [...parent.querySelectorAll("button, input")];
    const focus = controls().indexOf(document.activeElement);
    parent.replaceChildren(...children(data));
    if (focus >= 0) controls()[Math.min(focus, controls().length - 1)]?.focus();
  };
}

let toastTimer;
export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), 2500 + 60 * text.length);
}
