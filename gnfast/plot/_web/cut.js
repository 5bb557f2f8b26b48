// The communities at one step of the slider.
//
// Communities are numbered in the order of their birth. When one splits, the largest part keeps its number, and so its
// colour. A node's `leaf` is its community at the last step; at an earlier one, it is in the nearest ancestor alive.

import { data, hierarchy, indices } from "./data.js";

export class Cut {
  constructor(step) {
    const { counts, parent, size, first, hub } = hierarchy;
    this.step = step;
    this.k = counts[step];
    this.owner = indices(parent.length);
    this.size = size.slice(0, this.k);
    this.hub = hub.slice(0, this.k);
    const firstNode = first.slice(0, this.k);
    for (let leaf = this.k; leaf < parent.length; leaf++) {
      const owner = this.owner[parent[leaf]];
      this.owner[leaf] = owner;
      this.size[owner] += size[leaf];
      firstNode[owner] = Math.min(firstNode[owner], first[leaf]);
      if (data.degree[hub[leaf]] > data.degree[this.hub[owner]]) this.hub[owner] = hub[leaf];
    }
    this.bySize = indices(this.k).sort((a, b) => this.size[b] - this.size[a] || firstNode[a] - firstNode[b]);
    // The number that a reader sees is the community's place in Python's result.
    this.place = indices(this.k);
    if (hierarchy.quality) for (let i = 0; i < this.k; i++) this.place[this.bySize[i]] = i;
  }

  /** The node's community (of several, the smallest), or -1. */
  of(node) {
    return hierarchy.leaf[node] < 0 ? -1 : this.owner[hierarchy.leaf[node]];
  }

  allOf(node) {
    return hierarchy.overlaps[node] ?? (hierarchy.leaf[node] < 0 ? [] : [this.of(node)]);
  }
}

export function colourOf(community) {
  return community < 0 ? data.grey : data.palette[hierarchy.colour[community]];
}
