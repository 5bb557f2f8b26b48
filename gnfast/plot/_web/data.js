// What Python put into the page (see _page_data.py), and the few helpers that all parts use.

export const byId = (id) => document.getElementById(id);

export const data = JSON.parse(byId("data").textContent);
export const { drawing, hierarchy, labels, scores } = data;

for (const end of ["u", "v"]) drawing[end] = Int32Array.from(drawing[end]);

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const indices = (count) => new Int32Array(count).map((_, i) => i);
export const css = (colour) => `#${colour.toString(16).padStart(6, "0")}`;
export const short = (text, most = 24) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
export const whole = new Intl.NumberFormat("en").format;
export const countOf = (count, noun) => `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;

export function figure(value) {
  return Math.abs(value) >= 1000 ? whole(Math.round(value)) : String(Number(value.toPrecision(4)));
}

/** Strings become text nodes, so no label is ever read as markup. */
export function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** A row of a list, with a swatch and a bar that fills `share` of it. */
export function listRow(colour, name, value, share, choose) {
  const middle = element("span", ...name);
  middle.className = "name";
  const button = element("button", element("i"), middle, element("span", value));
  button.style.setProperty("--colour", css(colour));
  button.style.setProperty("--share", share);
  button.addEventListener("click", choose);
  return element("li", button);
}

/** The colour of a score at `level`, from 0 to 1. */
export function shade(level) {
  return scores.ramp[Math.round(level * (scores.ramp.length - 1))];
}

/** The two nodes of the edge that has the score at `place`. */
export function scoredEnds(place) {
  const { u, v } = scores.ends ?? drawing;
  return [u[place], v[place]];
}
