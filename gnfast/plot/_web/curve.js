// The curve of Q against k. It is a second handle on the slider.

import { byId, clamp, hierarchy, whole } from "./data.js";

const PLOT = { left: 30, right: 290, top: 10, bottom: 112 }; // in the units of the curve's viewBox

function setAttributes(node, attributes) {
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  return node;
}

function addToAxes(tag, attributes, text = "") {
  const axes = byId("axes");
  axes.appendChild(setAttributes(document.createElementNS(axes.namespaceURI, tag), attributes)).append(text);
}

/** Round numbers from `low` to `high`, at most about `count`, and no closer than `finest`. */
function ticksBetween(low, high, count, finest) {
  const least = Math.max((high - low) / count, finest);
  const gap = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((one) => one >= least);
  const first = Math.ceil(low / gap);
  return Array.from({ length: Math.floor(high / gap) - first + 1 }, (_, i) => Number(((first + i) * gap).toFixed(4)));
}

export class Curve {
  constructor(goTo) {
    const { counts, quality, best } = hierarchy;
    const [fewest, most] = [counts[0], counts.at(-1)];
    const isLogarithmic = most > 40 * fewest; // the peak of a long run would be lost against the axis
    const warp = isLogarithmic ? Math.log : (k) => k;
    const xOf = (k) => PLOT.left + ((warp(k) - warp(fewest)) / (warp(most) - warp(fewest))) * (PLOT.right - PLOT.left);
    const low = quality.reduce((a, b) => Math.min(a, b), 0);
    const high = quality.reduce((a, b) => Math.max(a, b), 0.01);
    const yOf = (q) => PLOT.bottom - ((q - low) / (high - low)) * (PLOT.bottom - PLOT.top);
    this.points = counts.map((k, step) => [xOf(k), yOf(quality[step])]);

    for (const q of ticksBetween(low, high, 5, 0.001)) {
      addToAxes("line", { x1: PLOT.left, x2: PLOT.right, y1: yOf(q), y2: yOf(q) });
      addToAxes("text", { x: PLOT.left - 5, y: yOf(q) + 3, "text-anchor": "end" }, q);
    }
    const powers = Array.from({ length: 10 }, (_, i) => 10 ** i).filter((k) => k >= fewest && k <= most);
    for (const k of isLogarithmic ? powers : ticksBetween(fewest, most, 6, 1)) {
      addToAxes("text", { x: xOf(k), y: PLOT.bottom + 15, "text-anchor": "middle" }, whole(k));
    }
    addToAxes("text", { x: 2, y: PLOT.bottom + 15, "font-style": "italic" }, "k");
    const path = [...new Set(this.points.map((point) => point.map((value) => value.toFixed(1)).join()))].join("L");
    setAttributes(byId("line"), { d: `M${path}` });
    setAttributes(byId("area"), { d: `M${PLOT.left},${yOf(0)}L${path}V${yOf(0)}Z` });
    setAttributes(byId("peak"), { cx: this.points[best][0], cy: this.points[best][1] });

    const svg = byId("curve");
    const follow = (event) => {
      if (event.type === "pointerdown") svg.setPointerCapture(event.pointerId);
      else if (!svg.hasPointerCapture(event.pointerId)) return;
      const box = svg.getBoundingClientRect();
      const x = clamp(((event.clientX - box.left) / box.width) * svg.viewBox.baseVal.width, PLOT.left, PLOT.right);
      const gap = (step) => Math.abs(this.points[step][0] - x);
      goTo(this.points.reduce((nearest, _, step) => (gap(step) < gap(nearest) ? step : nearest), 0));
    };
    svg.addEventListener("pointerdown", follow);
    svg.addEventListener("pointermove", follow);
  }

  mark(step) {
    const [x, y] = this.points[step];
    setAttributes(byId("marker"), { cx: x, cy: y });
    setAttributes(byId("rule"), { x1: x, x2: x });
  }
}
