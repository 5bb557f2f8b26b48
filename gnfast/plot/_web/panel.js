// The text beside the graph, and the card that describes what is under the pointer.

import { colourOf } from "./cut.js";
import {
  byId,
  countOf,
  css,
  data,
  drawing,
  element,
  figure,
  hierarchy,
  labels,
  listRow,
  scoredEnds,
  scores,
  shade,
  short,
  whole,
} from "./data.js";

const MOST_ROWS = 100;
const MOST_ATTRIBUTES = 20;

const edgeName = (ends) => ends.map((node) => short(labels[node])).join(scores?.directed ? " → " : " – ");

/** How this cut differs from the one before. */
function eventOf(cut) {
  const { splitBy, parent, overlaps, leaf, counts, quality } = hierarchy;
  if (!quality) {
    const none = leaf.filter((group) => group < 0).length;
    return `Nodes in several communities: ${whole(Object.keys(overlaps).length)}. In none: ${whole(none)}.`;
  }
  if (!splitBy)
    return counts.length > 1 ? `Level ${counts.length - cut.step} of ${counts.length}; 1 is the finest.` : "";
  if (cut.step === 0) return "No edge is removed yet.";
  const [born, kept] = [cut.size[cut.k - 1], cut.size[parent[cut.k - 1]]];
  return `Removing ${edgeName(splitBy[cut.step - 1])} split off ${countOf(born, "node")}, leaving ${whole(kept)}.`;
}

export function showCut(cut, focus, choose) {
  byId("k").textContent = cut.k;
  byId("q").textContent = hierarchy.quality?.[cut.step].toFixed(4) ?? "";
  byId("event").textContent = eventOf(cut);
  const hadKeyboard = [...byId("ranking").children].findIndex((row) => row.contains(document.activeElement));
  const rows = Array.from(cut.bySize.subarray(0, MOST_ROWS), (group) => {
    const size = cut.size[group];
    const hub = size ? ` ${size > 1 ? "around" : "only"} ${short(labels[cut.hub[group]], 60)}` : "";
    const name = [`#${cut.place[group]}`, element("small", hierarchy.names ? ` ${hierarchy.names[group]}` : hub)];
    const row = listRow(colourOf(group), name, whole(size), size / cut.size[cut.bySize[0]], () => choose(group));
    row.firstChild.setAttribute("aria-pressed", group === focus);
    return row;
  });
  byId("ranking").replaceChildren(...rows);
  rows[hadKeyboard]?.firstChild.focus();
  byId("rest").textContent = cut.k > MOST_ROWS ? `and ${whole(cut.k - MOST_ROWS)} more` : "";
}

export function showScores(choose) {
  byId("ramp").style.background = `linear-gradient(to right, ${scores.ramp.map(css)})`;
  byId("ticks").append(...scores.ticks.map((tick) => element("small", figure(tick))));
  byId("ranking-title").textContent = `The highest ${scores.ofEdges ? "edges" : "nodes"}`;
  const rows = scores.top.map((place) => {
    const share = scores.values[place] / scores.ticks.at(-1);
    const name = scores.ofEdges ? edgeName(scoredEnds(place)) : short(labels[place], 60);
    return listRow(shade(share ** scores.exponent), [name], figure(scores.values[place]), share, () => choose(place));
  });
  byId("ranking").replaceChildren(...rows);
}

/** A title, and then pairs of a name and a value. */
function describe({ dot, line, node = drawing.ofGroups ? undefined : dot }, cut) {
  if (line !== undefined) return [edgeName(scoredEnds(line)), ["betweenness", figure(scores.values[line])]];
  if (node === undefined) {
    const facts = [`Community ${cut.place[dot]}`, ["nodes", whole(cut.size[dot])], ["around", labels[cut.hub[dot]]]];
    const highest = () => figure(scores.dots[dot] ** (1 / scores.exponent) * scores.ticks.at(-1));
    return scores ? [...facts, ["highest betweenness", highest()]] : facts;
  }
  const facts = [short(labels[node], 200)];
  if (scores && !scores.ofEdges) facts.push(["betweenness", figure(scores.values[node])]);
  if (cut) {
    const groups = cut.allOf(node).map((group) => `#${cut.place[group]} (${countOf(cut.size[group], "node")})`);
    facts.push([groups.length > 1 ? "communities" : "community", groups.join(", ") || "none"]);
  }
  facts.push(["degree", whole(data.degree[node])]);
  const given = data.columns.map(([name, values]) => [name, values[node]]).filter(([, value]) => value !== null);
  facts.push(...given.slice(0, MOST_ATTRIBUTES));
  if (given.length > MOST_ATTRIBUTES) facts.push(["", `and ${whole(given.length - MOST_ATTRIBUTES)} more`]);
  return facts;
}

/** Describe `target` beside the place `{x, y, radius}`, on the side that has room. */
export function showCard(target, cut, { x, y, radius }) {
  const card = byId("card");
  const { clientWidth, clientHeight } = byId("stage");
  card.hidden = x < 0 || y < 0 || x > clientWidth || y > clientHeight;
  const [title, ...facts] = describe(target, cut);
  const cells = facts.flatMap(([name, value]) => [element("small", name), element("span", short(`${value}`, 200))]);
  card.replaceChildren(element("b", title), ...cells);
  const gap = Math.min(radius, 40) + 14;
  const beside = (at, size, room) => `${Math.max(4, at + gap + size < room ? at + gap : at - gap - size)}px`;
  card.style.left = beside(x, card.offsetWidth, clientWidth);
  card.style.top = beside(y, card.offsetHeight, clientHeight);
}
