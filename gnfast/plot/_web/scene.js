// What is to be drawn, whatever the zoom: dots and lines with their colours.
//
// dots:  x, y, colour, `size` (a multiple of the usual radius; for a community, its radius on the map), `slices`,
//        `name` (a function), `dim`, and `order` (from the bottom to the top)
// lines: u, v, colour, `weight` (FAINT, or from 0 to 1 above the usual line), `order`, and maybe `crowding`

import { Cut, colourOf } from "./cut.js";
import { data, drawing, hierarchy, indices, labels, scores, shade } from "./data.js";
import { mix } from "./raster.js";

export const FAINT = -1;
const LINE_GREY = 0x8a9099;
const MANY_EDGES = 20_000;
const MOST_LINKS = 3000; // between communities; the lighter ones would hide the rest

const dimmed = (colour) => mix(0xffffff, colour, 45);
const ascending = (values) => indices(values.length).sort((a, b) => values[a] - values[b]);
const nodesByDegree = drawing.ofGroups ? null : ascending(data.degree);

/** For an edge inside a community of the opening cut, the lesser degree of its ends; 0 for any other. */
function crowdingOfEdges() {
  const { u, v } = drawing;
  const cut = new Cut(hierarchy.start);
  return u.map((one, edge) => (cut.of(one) === cut.of(v[edge]) ? Math.min(data.degree[one], data.degree[v[edge]]) : 0));
}

const crowding = hierarchy && !drawing.ofGroups && drawing.u.length > MANY_EDGES ? crowdingOfEdges() : undefined;

function plainScene(x, y, u, v) {
  const filled = (Type, count, value) => new Type(count).fill(value);
  const n = x.length;
  return {
    dots: {
      x,
      y,
      colour: filled(Int32Array, n, data.grey),
      size: filled(Float32Array, n, 1),
      slices: {},
      name: (node) => labels[node],
      dim: new Uint8Array(n),
      order: nodesByDegree,
    },
    lines: { u, v, colour: filled(Int32Array, u.length, LINE_GREY), weight: new Float32Array(u.length), crowding },
  };
}

/** Nodes in the colours of their communities. Edges that were removed, or that join two communities, are faint. */
function nodeScene(cut, focus) {
  const { dots, lines } = plainScene(drawing.x, drawing.y, drawing.u, drawing.v);
  const community = indices(dots.x.length).map((node) => cut.of(node));
  const paint = (group) => (focus < 0 || group === focus ? colourOf(group) : dimmed(colourOf(group)));
  for (const [node, groups] of Object.entries(hierarchy.overlaps)) {
    if (groups.includes(focus)) community[node] = focus;
    else dots.slices[node] = groups.map(paint);
  }
  community.forEach((group, node) => {
    dots.colour[node] = paint(group);
    dots.dim[node] = focus >= 0 && group !== focus;
  });
  if (focus >= 0) dots.order = dots.order.slice().sort((a, b) => dots.dim[b] - dots.dim[a]);

  const { u, v } = lines;
  const { removedAt, overlaps } = hierarchy;
  const hasOverlaps = Object.keys(overlaps).length > 0;
  lines.order = new Int32Array(u.length);
  let faint = 0;
  let strong = u.length;
  for (let edge = 0; edge < u.length; edge++) {
    let group = community[u[edge]] === community[v[edge]] ? community[u[edge]] : -1;
    if (group < 0 && hasOverlaps) group = cut.allOf(u[edge]).find((one) => cut.allOf(v[edge]).includes(one)) ?? -1;
    const isKept = group >= 0 && !(removedAt && removedAt[edge] <= cut.step);
    if (isKept) lines.colour[edge] = paint(group);
    else if (dots.dim[u[edge]] && dots.dim[v[edge]]) lines.colour[edge] = dimmed(LINE_GREY);
    lines.weight[edge] = isKept ? 0 : FAINT;
    lines.order[isKept && (focus < 0 || group === focus) ? --strong : faint++] = edge;
  }
  return { dots, lines };
}

/** A disc for each community, at the centre of its nodes, and a line for the edges between two. */
function communityScene(cut, focus) {
  const x = new Float64Array(cut.k);
  const y = new Float64Array(cut.k);
  cut.owner.forEach((owner, leaf) => {
    x[owner] += (drawing.x[leaf] * hierarchy.size[leaf]) / (cut.size[owner] || 1);
    y[owner] += (drawing.y[leaf] * hierarchy.size[leaf]) / (cut.size[owner] || 1);
  });
  const totals = new Map();
  drawing.edges.forEach((count, link) => {
    const a = cut.owner[drawing.u[link]];
    const b = cut.owner[drawing.v[link]];
    const key = Math.min(a, b) * cut.k + Math.max(a, b);
    if (a !== b) totals.set(key, (totals.get(key) ?? 0) + count);
  });
  const links = scores ? [...totals] : [...totals].sort((a, b) => b[1] - a[1]).slice(0, MOST_LINKS);
  const u = links.map(([key]) => Math.floor(key / cut.k));
  const v = links.map(([key]) => key % cut.k);
  const { dots, lines } = plainScene(x, y, u, v);
  const total = cut.size.reduce((sum, size) => sum + size, 0);
  for (let group = 0; group < cut.k; group++) {
    dots.dim[group] = focus >= 0 && group !== focus;
    dots.colour[group] = dots.dim[group] ? dimmed(colourOf(group)) : colourOf(group);
    dots.size[group] = drawing.radius * Math.sqrt(cut.size[group] / total);
  }
  dots.name = (group) => `#${cut.place[group]}`;
  dots.order = cut.bySize;
  const heaviest = links.reduce((most, [, count]) => Math.max(most, count), 1);
  lines.weight = links.map(([, count]) => Math.sqrt(count / heaviest));
  lines.order = ascending(lines.weight);
  return { dots, lines };
}

function scoreScene(cut) {
  const { dots, lines } = cut ? communityScene(cut, -1) : plainScene(drawing.x, drawing.y, drawing.u, drawing.v);
  if (scores.dots) dots.colour = scores.dots.map(shade);
  if (scores.lines) {
    lines.colour = scores.lines.map(shade);
    lines.weight = scores.lines;
  }
  if (!cut && scores.dots) {
    dots.size = scores.dots.map((level) => 0.85 + level * level * Math.max(0.6, 1.6 * Math.log10(dots.x.length) - 2));
    lines.weight.fill(FAINT);
    dots.order = ascending(scores.dots);
  } else if (!cut && dots.x.length > 100) {
    dots.size.fill(0.5);
  }
  lines.order = ascending(lines.weight);
  return { dots, lines };
}

/** `focus` is the one community that is not dimmed, or -1. */
export function sceneOf(cut, focus) {
  if (scores) return scoreScene(cut);
  return drawing.ofGroups ? communityScene(cut, focus) : nodeScene(cut, focus);
}
