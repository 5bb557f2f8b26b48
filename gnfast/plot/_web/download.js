// The present cut, or the scores, as the CSV that the command line writes.

import { data, element, labels, scoredEnds, scores } from "./data.js";

/** Python has spelled out the labels that need quotes, or that a spreadsheet would take for formulas. */
const cellOf = (node) => data.cells[node] ?? labels[node];

function communityRows(cut) {
  const rows = labels.flatMap((_, node) => {
    const places = cut.allOf(node).map((group) => cut.place[group]);
    return (places.length ? places : [""]).map((place) => `${cellOf(node)},${place}\n`);
  });
  return ["node,community\n", ...rows];
}

function scoreRows() {
  const keysOf = scores.ofEdges ? scoredEnds : (node) => [node];
  const rows = scores.values.map((value, place) => `${keysOf(place).map(cellOf)},${value}\n`);
  return [scores.ofEdges ? "source,target,betweenness\n" : "node,betweenness\n", ...rows];
}

export function download(cut) {
  const text = (scores ? scoreRows() : communityRows(cut)).join("");
  const link = element("a");
  link.href = URL.createObjectURL(new Blob([text], { type: "text/csv;charset=utf-8" }));
  link.download = scores ? "betweenness.csv" : `communities-${cut.k}.csv`;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}
