// Builds and updates the page. Text only ever becomes text nodes, so nothing that a user types can be markup.

const SVG = "http://www.w3.org/2000/svg";
const ICONS = {
  good: "M5 12.5l4.6 4.6L19 7.5",
  warning: "M12 3.5L22 20.5H2zM12 10v4.5M12 17.6v.1",
  fault: "M6 6l12 12M18 6L6 18",
  wait: "M5 12h.1M12 12h.1M19 12h.1",
  again: "M19.5 12a7.5 7.5 0 1 1-2.4-5.5M18 2.5v4.6h-4.6",
  add: "M12 5v14M5 12h14",
  next: "M4 12h15M13 6l6 6-6 6",
  safe: "M12 3l8 3v6c0 4.5-3.2 7.7-8 9-4.8-1.3-8-4.5-8-9V6zM8.5 12l2.5 2.5 4.5-5",
  armed: "M13 2.5L5 13.5h6l-1 8 9-12h-6z",
};

/** An element. Keys that start with "on" are listeners; `false` and `null` leave an attribute or a child out. */
export function h(tag, attributes = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (present(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, ...children);
}

const present = (value) => value !== false && value !== null && value !== undefined;

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(present));
  return element;
}

export function icon(name) {
  const svg = document.createElementNS(SVG, "svg");
  svg.setAttribute("viewBox", "0 0 24 24");
  svg.setAttribute("class", "icon");
  svg.ariaHidden = "true";
  svg.appendChild(document.createElementNS(SVG, "path")).setAttribute("d", ICONS[name]);
  return svg;
}

/** Leaves unchanged text alone, or screen readers would announce it with every frame. */
export function say(element, text) {
  if (element.textContent !== String(text)) element.textContent = text;
}

const shown = new WeakMap();

/** Fills `element` anew, but only when `state` has changed. The keyboard's place in it is kept. */
export function whenChanged(element, state, build) {
  const key = JSON.stringify(state);
  if (shown.has(element) && shown.get(element) === key) return;
  shown.set(element, key);
  const controls = () => [...element.querySelectorAll("button, input, select")];
  const place = controls().indexOf(document.activeElement);
  fill(element, build(state));
  if (place >= 0) (controls()[place] ?? controls().at(-1))?.focus();
}

export const button = (label, onclick, kind = "", more = {}) => h("button", { type: "button", class: kind, onclick, ...more }, label);

export const field = (label, control, hint) => h("label", { class: "field" }, h("span", {}, label), control, hint && h("small", {}, hint));

export function select(options, value, attributes = {}) {
  return h("select", attributes, options.map(([key, text]) => h("option", { value: key, selected: key === value }, text)));
}

/** A radio button or a checkbox that looks like a card. */
export const choice = (input, ...content) => h("label", { class: "choice" }, h("input", input), h("span", {}, content));

export function meter(label) {
  const bar = h("i");
  const element = h("div", { class: "meter", role: "meter", "aria-label": label }, bar);
  const set = (share) => {
    bar.style.width = `${100 * (share ?? 0)}%`;
    element.ariaValueNow = Math.round(100 * (share ?? 0));
  };
  set(0);
  return { element, set };
}

export const waiting = (text) => h("div", { class: "middle", role: "status" }, h("div", { class: "spinner" }), h("h1", {}, text));
