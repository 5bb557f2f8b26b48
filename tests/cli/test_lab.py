import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracles
from graphs import small_graphs

pytestmark = pytest.mark.kernel


def expected_output(drawn, ids, features):
    edges = sorted((min(edge), max(edge)) for edge in drawn.edges if edge[0] != edge[1])
    weight = [1 + sum(a != b for a, b in zip(features[u], features[v], strict=True)) for u, v in edges]
    graph, lines, stages = oracles.peer_of(drawn.n, edges, weight), [], []
    while True:
        groups = list(nx.connected_components(graph))
        stages.append((round(oracles.modularity(edges, groups, weight), 4), groups))
        scores = {i: round(score, 4) for i, score in oracles.betweenness(graph)[1].items()}
        if not graph.edges:
            break
        lines.append(f"MODULARITY {float(stages[-1][0]):g}")
        for i in sorted(i for i in scores if scores[i] == max(scores.values())):
            graph.remove_edge(*edges[i])
            lines.append(" ".join(str(ids[node]) for node in edges[i]))
    best = sorted(map(sorted, max(stages, key=lambda stage: stage[0])[1]), key=lambda group: (len(group), group))
    return [*lines, " ".join("-".join(str(ids[node]) for node in group) for group in best)]


@given(st.data())
def test_random_inputs_match_the_oracle(command, tmp_path, data):
    drawn = data.draw(small_graphs(lengths=False))
    ids = sorted(data.draw(st.sets(st.integers(1, 10**9 - 1), min_size=drawn.n, max_size=drawn.n)))
    features = [data.draw(st.tuples(*[st.sampled_from("01")] * 3)) for _ in ids]
    edges = [f"{ids[u]} {ids[v]}" for u, v in drawn.edges if u != v]
    rows = [" ".join([str(ids[node]), *features[node]]) for node in data.draw(st.permutations(range(drawn.n)))]
    (tmp_path / "lab.in").write_text("\n".join([*edges, "", *rows]))
    assert command("lab", tmp_path / "lab.in", "--debug").out.splitlines() == expected_output(drawn, ids, features)


@pytest.mark.parametrize(
    ("name", "qualities"), [("01", "0 0 0.124"), ("02", "0.04 0.485 0.485 0.485 0.5015"), ("04", "")]
)
def test_the_examples_byte_for_byte(command, data, name, qualities):
    path = data / "lab" / f"{name}.in"
    assert command("lab", path).out.encode() == path.with_suffix(".out").read_bytes().removesuffix(b"\n") + b"\n"
    debug = [line.split()[1] for line in command("lab", path, "--debug").out.splitlines() if "MODULARITY" in line]
    assert " ".join(debug).startswith(qualities)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("1 2\n\n1 0 1\n2 0\n", "line 4: node 2 has 1 features, but the first node has 2"),
        ("1 2\n2 3\n\n1 0\n2 0\n", "line 2: node 3 has no line of features"),
        ("1 2\n\n1 0\n2 7\n", "line 4: a feature is 0 or 1"),
        ("1 2\n\n1 0\n2 0\n1 1\n", "line 5: node 1 already has other features"),
        ("1 x\n", "line 1: an id is a whole number"),
        ("1 2\n1 0 1\n", "line 2: expected the two ids"),
        ("", "empty"),
    ],
)
def test_bad_input_names_its_line(command, tmp_path, text, cause):
    (tmp_path / "lab.in").write_text(text)
    assert cause in command("lab", tmp_path / "lab.in", status=2).err
