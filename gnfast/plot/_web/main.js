// The page's state, and what each control does to it.

import { Camera } from "./camera.js";
import { Curve } from "./curve.js";
import { Cut, colourOf } from "./cut.js";
import { byId, clamp, data, drawing, hierarchy, indices, scoredEnds, scores } from "./data.js";
import { download } from "./download.js";
import { showCard, showCut, showScores } from "./panel.js";
import { sceneOf } from "./scene.js";
import { setUpSearch } from "./search.js";
import { View } from "./view.js";

const PLAY_MILLISECONDS = 600;

const canvas = byId("graph");
const slider = byId("slider");
const lastStep = hierarchy ? hierarchy.counts.length - 1 : 0;
const firstValue = hierarchy?.splitBy ? hierarchy.counts[0] : 1; // on a dendrogram, the slider's value is k
const curve = lastStep ? new Curve(stopAt) : null;

let cut = hierarchy ? new Cut(hierarchy.start) : null;
let focus = -1; // the community that stands out
let hovered = null; // a target: {dot} or {line}, and the `node` that was searched for in a community's dot
let pinned = null; // the target that stays marked when the pointer is elsewhere
let player = null;

const firstScene = sceneOf(cut, focus);
const camera = new Camera(canvas, boxAround(firstScene.dots, indices(firstScene.dots.x.length)), {
  move: () => mark(null, pinned),
  hover: (pixel) => mark(pixel && view.pick(pixel), pinned),
  click: (pixel) => mark(null, view.pick(pixel)),
});
const view = new View(canvas, camera, placeCard);

function boxAround({ x, y, size }, dots) {
  if (!dots.length) return { left: 0, right: 0, top: 0, bottom: 0 };
  const reach = (dot) => (drawing.ofGroups ? size[dot] : 0);
  const least = (at) => dots.reduce((low, dot) => Math.min(low, at[dot] - reach(dot)), Infinity);
  const most = (at) => dots.reduce((high, dot) => Math.max(high, at[dot] + reach(dot)), -Infinity);
  return { left: least(x), right: most(x), top: least(y), bottom: most(y) };
}

function mark(nowHovered, nowPinned) {
  [hovered, pinned] = [nowHovered, nowPinned];
  view.marked = hovered ?? pinned;
  canvas.classList.toggle("pointing", hovered !== null);
  view.refresh();
}

function placeCard() {
  byId("card").hidden = true;
  if (!view.marked) return;
  const { dot, line } = view.marked;
  const { u, v } = view.scene.lines;
  const [one, other] = (dot === undefined ? [u[line], v[line]] : [dot, dot]).map((end) => view.locate(end));
  showCard(view.marked, cut, { x: (one.x + other.x) / 2, y: (one.y + other.y) / 2, radius: one.radius });
}

/** Come close enough to these dots to read their labels. */
function approach(dots) {
  const closest = clamp(Math.sqrt(view.scene.dots.x.length) / 6, 1, 40);
  camera.glide(camera.around(boxAround(view.scene.dots, dots), closest));
}

function chooseNodes(nodes, line) {
  const dots = nodes.map((node) => (drawing.ofGroups ? cut.of(node) : node));
  if (dots[0] < 0) return; // it is in no community, and only those are drawn
  mark(null, line === undefined || drawing.ofGroups ? { dot: dots[0], node: nodes[0] } : { line });
  approach(dots);
}

function chooseCommunity(group) {
  if (group === focus) return showEverything();
  focus = group;
  update();
  approach(view.scene.dots.order.filter((dot) => !view.scene.dots.dim[dot]));
}

function showEverything() {
  focus = -1;
  mark(null, null);
  update();
  camera.glide(camera.around(camera.bounds));
}

function update(scene = sceneOf(cut, focus)) {
  view.show(scene);
  if (scores) return;
  showCut(cut, focus, chooseCommunity);
  curve?.mark(cut.step);
  slider.value = firstValue + cut.step;
  slider.setAttribute("aria-valuetext", `${cut.k} communities`);
  byId("best").disabled = cut.step === hierarchy.best;
}

function goTo(wanted) {
  const step = clamp(wanted, 0, lastStep);
  if (step === cut.step) return;
  cut = new Cut(step);
  if (focus >= 0) focus = cut.owner[focus];
  // The dots of communities come and go.
  if (drawing.ofGroups) mark(null, pinned?.node === undefined ? null : { ...pinned, dot: cut.of(pinned.node) });
  update();
}

function stopAt(step) {
  clearInterval(player);
  player = null;
  byId("play").textContent = "Play";
  goTo(step);
}

function play() {
  if (player) return stopAt(cut.step);
  if (cut.step === lastStep || cut.step === hierarchy.best) goTo(0);
  const goal = cut.step < hierarchy.best ? hierarchy.best : lastStep;
  byId("play").textContent = "Pause";
  const pause = clamp(20_000 / (goal - cut.step), 80, PLAY_MILLISECONDS);
  player = setInterval(() => (cut.step + 1 < goal ? goTo : stopAt)(cut.step + 1), pause);
}

const clicks = {
  "zoom-in": () => camera.nudge(1.6),
  "zoom-out": () => camera.nudge(1 / 1.6),
  fit: showEverything,
  download: () => download(cut),
  play,
  fewer: () => stopAt(cut.step - 1),
  more: () => stopAt(cut.step + 1),
  best: () => stopAt(hierarchy.best),
};
const keys = {
  "+": clicks["zoom-in"],
  "-": clicks["zoom-out"],
  "/": () => byId("search").focus(),
  Escape: showEverything,
  ...(lastStep ? { ArrowLeft: clicks.fewer, ArrowRight: clicks.more } : {}),
};
for (const [id, action] of Object.entries(clicks)) byId(id).addEventListener("click", action);
addEventListener("keydown", (event) => {
  const isTyping = event.target === byId("search") && event.key !== "Escape";
  if (!Object.hasOwn(keys, event.key) || isTyping || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key !== "Escape") event.preventDefault();
  keys[event.key]();
});
Object.assign(slider, { min: firstValue, max: firstValue + lastStep });
slider.addEventListener("input", () => stopAt(slider.valueAsNumber - firstValue));
setUpSearch(
  (node) => (scores ? data.grey : colourOf(cut.of(node))),
  (node) => chooseNodes([node]),
);
new ResizeObserver(() => {
  camera.resize();
  view.refresh();
}).observe(canvas);

const shown = { cut: !scores, scale: scores, steps: lastStep, curve: lastStep, quality: hierarchy?.quality };
for (const [id, isShown] of Object.entries(shown)) byId(id).toggleAttribute("hidden", !isShown);
if (scores) showScores((place) => (scores.ofEdges ? chooseNodes(scoredEnds(place), place) : chooseNodes([place])));
update(firstScene);
// Browsers optimize code on its second run. Let that not be the reader's first step.
if (lastStep) requestAnimationFrame(() => view.show(sceneOf(cut, focus)));
