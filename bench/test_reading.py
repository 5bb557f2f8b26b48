"""Loading: integer edge lists against pandas and SciPy, the other formats against NetworkX, and their growth."""

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.io
from harness import beside_released, load, peak_megabytes, timed
from scipy.sparse import csr_array

import gnfast


def random_lines(path, lines, kind):
    rng = np.random.default_rng(0)
    pairs = rng.integers(0, lines // 10, (lines, 2))
    if kind == "sparse ids":
        pairs = rng.integers(0, 2**60, lines // 10)[pairs]
    columns = {"u": pairs[:, 0], "v": pairs[:, 1]} | (
        {"w": rng.random(lines).round(4) + 1} if kind == "weighted" else {}
    )
    pl.DataFrame(columns).write_csv(path, separator="\t", include_header=False)


def pandas_and_scipy(path, kind):
    table = pd.read_csv(path, sep="\t", header=None)
    ends = table[0].to_numpy(), table[1].to_numpy()
    if kind == "sparse ids":
        ends = pd.factorize(np.concatenate(ends))[0].reshape(2, -1)
    n = max(side.max() for side in ends) + 1
    return csr_array((table[2] if kind == "weighted" else np.ones(len(table)), tuple(ends)), shape=(n, n))


@pytest.mark.parametrize(
    ("lines", "kind"),
    [
        pytest.param(10**6, "plain", marks=pytest.mark.quick),
        (10**7, "plain"),
        (10**7, "weighted"),
        (10**7, "sparse ids"),
    ],
)
def test_integer_edge_list(lines, kind, ours, tables, tmp_path):
    path = tmp_path / "edges.txt"
    random_lines(path, lines, kind)
    graph, seconds = ours(lambda: gnfast.read(path, directed=True), budget=2)
    matrix, peer = timed(lambda: pandas_and_scipy(path, kind), budget=3)
    path.unlink()
    assert graph.m == matrix.nnz
    row = f"{lines:,} lines, {kind}"
    tables.add("Loading an integer edge list (s)", row, gnfast=seconds, pandas_SciPy=peer, x_pandas=peer / seconds)


@pytest.mark.parametrize("kind", ["plain", "weighted"])
def test_beside_the_first_release(kind, tables, tmp_path):
    path = tmp_path / "edges.txt"
    random_lines(path, 10**7, kind)
    (ours, seconds), (theirs, before) = beside_released("gnfast.read(path).m", path=path)
    path.unlink()
    assert ours == theirs
    tables.add("Loading ten million edges (floor: 1 x)", kind, seconds=seconds, **{"x_0.1.0": before / seconds})


PEERS = {
    "csv": lambda path: nx.from_pandas_edgelist(pd.read_csv(path)),
    "adjlist": nx.read_adjlist,
    "graphml": nx.read_graphml,
    "gexf": nx.read_gexf,
}


@pytest.mark.parametrize("format", PEERS)
def test_other_formats(format, ours, tables, tmp_path):
    path = tmp_path / f"facebook.{format}"
    gnfast.write([(f"user{u}", f"user{v}") for u, v in load("facebook")[0].tolist()], path)
    graph, seconds = ours(lambda: gnfast.read(path))
    other, peer = timed(lambda: PEERS[format](path))
    assert (graph.nodes, graph.m) == (tuple(other), other.size())
    tables.add(
        "Loading facebook with text labels (s)", format, gnfast=seconds, NetworkX=peer, x_NetworkX=peer / seconds
    )


@pytest.mark.quick
def test_from_networkx(ours, tables):
    other = nx.Graph(load("facebook")[0].tolist())
    graph, seconds = ours(lambda: gnfast.Graph(other))
    matrix, peer = timed(lambda: nx.to_scipy_sparse_array(other))
    assert 2 * graph.m == matrix.nnz
    tables.add("Converting a NetworkX graph (s)", "facebook", gnfast=seconds, to_scipy=peer, x_to_scipy=peer / seconds)


def save_ring(path, m, format):
    """A ring in which each node meets the next five."""
    n = m // 5
    pairs = np.column_stack([np.arange(m) // 5, (np.arange(m) // 5 + np.arange(m) % 5 + 1) % n]) + 1

    def lines(pattern):
        return "".join(map(pattern.__mod__, map(tuple, pairs.tolist())))

    if format == "mtx":
        scipy.io.mmwrite(path, gnfast.Graph(pairs).to_scipy(), symmetry="symmetric")
    elif format == "dimacs":
        path.write_text(f"p edge {n} {m}\n" + lines("e %d %d\n"))
    elif format == "pajek":
        path.write_text(
            f"*Vertices {n}\n" + "".join(f'{u} "v{u}"\n' for u in range(1, n + 1)) + "*Edges\n" + lines("%d %d\n")
        )
    elif format == "gml":
        nodes = "".join(f"node [ id {u} ]\n" for u in range(1, n + 1))
        path.write_text("graph [\n" + nodes + lines("edge [ source %d target %d ]\n") + "]")
    elif format == "metis":
        lists = (np.arange(n)[:, None] + [-5, -4, -3, -2, -1, 1, 2, 3, 4, 5]) % n + 1
        np.savetxt(path, lists, "%d", header=f"{n} {m}", comments="")
    elif format == "dl":
        path.write_text(f"dl n={n} format=edgelist1\ndata:\n" + lines("%d %d\n"))
    elif format == "sif":
        path.write_text(lines("g%d pp g%d\n"))
    elif format == "tntp":
        path.write_text(f"<NUMBER OF LINKS> {m}\n<END OF METADATA>\n" + lines("\t%d\t%d\t1800\t2.5\t;\n"))
    elif format == "csv":
        path.write_text("source,target\n" + lines("user %d,user %d\n"))
    else:
        gnfast.write(pairs, path, format=format)


@pytest.mark.large
@pytest.mark.parametrize(
    "format",
    "edgelist csv xlsx parquet adjlist sif metis mtx dimacs tntp pajek dl gml graphml gexf dot json cyjs".split(),  # noqa: SIM905
)
def test_growth(format, tables, tmp_path):
    path, cells = tmp_path / f"ring.{format}", {}
    for m, size in ((10**5, "100k"), (10**6, "1M")):
        save_ring(path, m, format)
        graph, cells[f"{size}_s"] = timed(lambda: gnfast.read(path), budget=0.3)
        assert (graph.n, graph.m) == (m // 5, m)
        cells[f"{size}_MB"] = peak_megabytes(f"import gnfast; gnfast.read({str(path)!r})")
    tables.add("Loading by number of edges: time, and peak memory of the process", format, **cells)
