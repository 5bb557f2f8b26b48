"""The files of GNFAST_DATA's folders formats/ and faults/ give what their expected.tsv says, with no options."""

import csv
import warnings

import pytest

from gnfast import GraphError

from sketches import read

REFUSALS = {
    "node_table.csv": "lists nodes, not edges",
    "source_and_weight.csv": "no target column",
    "dimacs_cut_in_half.col": "announces 10 edges, but 5 follow",
    "dl_two_matrices.dl": "'ALLIES', 'RIVALS'.*relation=",
}
# The option that the warning about each guess names. No other file warns, but of directions.
GUESSES = {
    "starwars.graphml": "labels=", "graphml_ids_and_names.graphml": "labels=", "json_ids_and_names.json": "labels=",
    "workplace_InVS_tij.dat.zip": "columns=", "highschool_2011.csv.gz": "columns=", "contacts_tij.dat": "columns=",
    "contacts_with_classes.csv": "columns=", "link_id_no_header.csv": "columns=", "adj_list.csv": "format=",
    "gephi_adjacency_list.csv": "format=", "gephi_mixed.csv": "format=", "gbk.csv": "encoding=",
    "units_row.csv": "row of units",
}  # fmt: skip


def expectations(folder):
    with (folder / "expected.tsv").open(encoding="utf-8") as file:
        table = list(csv.DictReader(file, delimiter="\t"))
    assert table
    return table


def read_both_ways(path):
    """The graph and whether it declares directions, by the file's own name and without its ending."""
    for name in (path.name, "no-ending"):
        with warnings.catch_warnings(record=True, action="always") as caught:
            graph = read(path.read_bytes(), name)
        doubts = [str(warning.message) for warning in caught if "declares directions" not in str(warning.message)]
        if name == path.name or path.suffix != ".sif":
            assert [GUESSES.get(path.name, "none") in doubt for doubt in doubts] == [True] * (path.name in GUESSES), (
                path,
                doubts,
            )
        yield graph, len(caught) > len(doubts)


def test_files_from_public_repositories(data):
    for row in expectations(data / "formats"):
        for graph, is_directed in read_both_ways(data / "formats" / row["file"]):
            found = (graph.n, sum(u != v for u, v in graph.edges), bool(graph.data), is_directed)
            assert found == (
                int(row["nodes"]),
                int(row["edges"]),
                row["weighted"] == "yes",
                row["directed"] == "yes",
            ), row


def test_files_in_the_shapes_that_were_misread(data):
    for row in expectations(data / "faults"):
        path = data / "faults" / row["file"]
        if row["outcome"] == "refusal":
            with pytest.raises(GraphError, match=REFUSALS[path.name]):
                read(path.read_bytes(), path.name)
            continue
        for graph, _ in read_both_ways(path):
            is_proper = [u != v for u, v in graph.edges]
            assert (graph.n, sum(is_proper)) == (int(row["nodes"]), int(row["edges"])), row
            if row["weight_sum"] == "-":
                assert "weight" not in graph.data, row
            else:
                assert graph.data["weight"][is_proper].sum() == pytest.approx(float(row["weight_sum"])), row
            names = (
                graph.node_data.get("name", graph.node_data.get("label")) if "node_data" in row["note"] else graph.nodes
            )
            assert set(row["labels"].split("|")) <= set(map(str, names)), row
