// Finding a node by its label.

import { byId, data, element, labels, listRow, short, whole } from "./data.js";

const MOST_MATCHES = 8;

const withoutCaseOrAccents = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();

/** The label itself comes first, then labels that start with the text, then those that hold it; hubs before others. */
function matchesOf(text, folded) {
  const wanted = withoutCaseOrAccents(text.trim());
  const tiers = [[], [], [], []];
  folded.forEach((label, node) => {
    const at = label.indexOf(wanted);
    if (at >= 0) tiers[labels[node] === text ? 0 : label === wanted ? 1 : at === 0 ? 2 : 3].push(node);
  });
  return tiers.flatMap((tier) => tier.sort((a, b) => data.degree[b] - data.degree[a]));
}

export function setUpSearch(colourOfNode, choose) {
  const [input, list] = [byId("search"), byId("matches")];
  let folded;
  let found = [];
  let current = 0;
  const accept = (node) => {
    list.hidden = true;
    choose(node);
  };
  const show = () => {
    const rows = found.slice(0, MOST_MATCHES).map((node, i) => {
      const row = listRow(colourOfNode(node), [short(labels[node], 60)], "", 0, () => accept(node));
      row.firstChild.setAttribute("aria-pressed", i === current);
      return row;
    });
    const rest = found.length - rows.length;
    const remark = rest ? `and ${whole(rest)} more` : rows.length ? "" : "No node has such a label.";
    list.replaceChildren(...rows, element("li", element("small", remark)));
    list.hidden = !input.value;
  };
  input.addEventListener("input", () => {
    folded ??= labels.map(withoutCaseOrAccents);
    found = input.value ? matchesOf(input.value, folded) : [];
    current = 0;
    show();
  });
  input.addEventListener("keydown", (event) => {
    const shown = Math.min(found.length, MOST_MATCHES);
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!shown) return;
    if (event.key === "Enter") accept(found[current]);
    if (!move) return;
    event.preventDefault();
    current = (current + move + shown) % shown;
    show();
  });
  input.addEventListener("focus", show);
  input.addEventListener("blur", () => list.setAttribute("hidden", ""));
  list.addEventListener("mousedown", (event) => event.preventDefault()); // a blur would hide the row before its click
}
