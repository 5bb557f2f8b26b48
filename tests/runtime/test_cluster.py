import gc
import logging
import operator
import os
import signal
import sys
import time
import types
from contextlib import contextmanager
from importlib import import_module

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import gnfast
from gnfast import Graph, GraphError, ego
from gnfast._cli import main
from gnfast._runtime.cluster import map_on_cluster, sum_on_cluster
from gnfast._runtime.progress import ignore_progress

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def cluster():
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=2, host="127.0.0.1", dashboard_address=None,
        scheduler_kwargs={"dashboard": False}, silence_logs=logging.CRITICAL,
    ) as cluster:  # fmt: skip
        yield cluster


@pytest.fixture(scope="module")
def shared_client(cluster):
    with distributed.Client(cluster, set_as_default=False) as client:
        yield client


@pytest.fixture
def client(shared_client):
    shared_client.wait_for_workers(2, timeout=60)
    return shared_client


@pytest.fixture(scope="module")
def graph():
    edges = np.array(nx.powerlaw_cluster_graph(600, 3, 0.5, seed=0).edges)
    edges = np.concatenate([edges, [(i, 600 + i) for i in range(40)], [(700, 701), (701, 702)]])
    return Graph(edges, data={"km": np.random.default_rng(0).integers(1, 5, len(edges))})


def eventually(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.02)
    return condition()


def killer(client, cluster):
    """A progress callback that kills a worker of our cluster which is at work, and the list of its victims."""
    pids, killed = client.run(os.getpid), []

    def kill(fraction):
        busy = [address for address in pids if not killed and cluster.scheduler.workers[address].processing]
        if busy and 0 < fraction < 1:
            killed.append(busy[0])
            os.kill(pids[busy[0]], getattr(signal, "SIGKILL", signal.SIGTERM))

    return kill, killed


@pytest.mark.parametrize("count", [1, 5, 70])
def test_sums_and_maps(client, count):
    assert sum_on_cluster(client, operator.mul, np.ones(2), range(count), ignore_progress).tolist() == (
        [count * (count - 1) / 2] * 2
    )
    assert list(map_on_cluster(client, operator.add, 1, range(count), ignore_progress)) == list(range(1, count + 1))


def test_the_graph_goes_to_each_worker_once(client):
    class Stamp:
        def __reduce__(self):
            return os.urandom, (8,)  # another value each time that it is unpacked

    assert 1 <= len(set(map_on_cluster(client, operator.add, Stamp(), [b""] * 60, ignore_progress))) <= 2


def test_an_error_of_a_task_reaches_the_caller(client):
    with pytest.raises(ZeroDivisionError):
        sum_on_cluster(client, operator.truediv, 1, [1, 0], ignore_progress)


@pytest.mark.parametrize("function", [gnfast.betweenness, gnfast.edge_betweenness])
@pytest.mark.parametrize(
    "options", [{}, {"length": "km", "normalized": True}, {"cutoff": 3}, {"sources": range(200), "targets": range(9)}]
)
def test_exact_betweenness(client, graph, function, options):
    assert_allclose(function(graph, client=client, **options), function(graph, **options), rtol=1e-12)


def test_directed_and_empty_graphs(client, graph):
    directed = Graph(graph.edges, directed=True)
    assert_allclose(gnfast.betweenness(directed, client=client), gnfast.betweenness(directed), rtol=1e-12)
    assert len(gnfast.betweenness([], client=client)) == len(ego.circles([], client=client)) == 0


@pytest.mark.parametrize("function", [gnfast.approximate_betweenness, gnfast.approximate_edge_betweenness])
@pytest.mark.parametrize(("method", "samples"), [("sources", 200), ("paths", 30_000)])
def test_sampled_betweenness(client, graph, function, method, samples):
    spread, alone = (function(graph, method=method, samples=samples, seed=1, client=c) for c in (client, None))
    assert spread.samples == alone.samples == samples
    assert_allclose(spread, alone, rtol=1e-12)


@pytest.mark.parametrize("words", ["betweenness --edges --top 5", "betweenness --approximate paths", "ego"])
def test_commands(client, words, capsys):
    command = [*words.split(), "--example", "karate", "--seed", "0"]
    assert main(command) == 0
    alone = capsys.readouterr().out
    with distributed.get_task_stream(client) as stream:
        assert main([*command, "--scheduler", client.scheduler.address]) == 0
    assert capsys.readouterr().out == alone
    assert stream.data


def test_ctrl_c_cancels_the_tasks(client, cluster):
    def interrupt(fraction):
        if fraction > 0:
            assert cluster.scheduler.tasks
            raise KeyboardInterrupt

    endless = Graph(np.random.default_rng(0).integers(0, 3000, (60_000, 2)))
    with pytest.raises(KeyboardInterrupt) as held:  # its traceback keeps the futures alive, as in a notebook
        ego.circles(endless, method="girvan-newman", client=client, progress=interrupt)
    assert eventually(lambda: not any(worker.processing for worker in cluster.scheduler.workers.values()))
    assert not cluster.scheduler.queued
    del held


def test_circles_survive_a_killed_worker(client, cluster):
    graph = Graph(nx.powerlaw_cluster_graph(3000, 6, 0.5, seed=0))
    talk = dict.fromkeys(graph.edges[::2], (20, 1, 3))
    kill, killed = killer(client, cluster)
    spread = ego.circles(graph, interactions=talk, seed=0, client=client, progress=kill)
    assert killed
    assert spread == ego.circles(graph, interactions=talk, seed=0)


def test_betweenness_survives_a_killed_worker(client, cluster, monkeypatch):
    monkeypatch.setattr("gnfast._centrality.exact._WORK_PER_TASK", 10**6)
    graph = Graph(np.random.default_rng(0).integers(0, 3000, (15_000, 2)))
    kill, killed = killer(client, cluster)
    spread = gnfast.edge_betweenness(graph, client=client, progress=kill)
    assert killed
    assert_allclose(spread, gnfast.edge_betweenness(graph), rtol=1e-12)


def test_a_bad_client_is_refused(cluster):
    closed = distributed.Client(cluster, set_as_default=False)
    closed.close()
    for client in (closed, cluster.scheduler_address):
        with pytest.raises(GraphError, match="client must be"):
            ego.circles([(0, 1)], client=client)


@contextmanager
def unfit_worker(client, version):
    """One worker of our cluster seems to have this version of gnfast, or with None no gnfast. Yields its address."""

    def hide():
        sys.hidden = {name: sys.modules.pop(name) for name in list(sys.modules) if name.split(".")[0] == "gnfast"}
        sys.modules["gnfast"] = version and types.SimpleNamespace(__version__=version)

    def restore():
        del sys.modules["gnfast"]
        sys.modules.update(sys.hidden)

    address = max(client.nthreads())
    client.run(hide, workers=[address])
    try:
        yield address
    finally:
        client.run(restore, workers=[address])


@pytest.mark.parametrize(("version", "problem"), [(None, "cannot import gnfast"), ("0.0.1", "has gnfast 0.0.1")])
def test_a_worker_without_our_version_is_named(client, graph, command, version, problem):
    with unfit_worker(client, version) as address:
        message = rf"the Dask worker {address} \(named \d\) {problem}.*; install gnfast {gnfast.__version__} on every"
        for call in (gnfast.betweenness, ego.circles):
            with pytest.raises(GraphError, match=message):
                call(graph, client=client)
        words = ["betweenness", "--example", "karate", "--scheduler", client.scheduler.address]
        assert address in command(*words, status=2).err
        with pytest.MonkeyPatch.context() as patch:  # as if it joined after the workers were asked
            patch.setattr(client, "run", lambda *_, **__: {})
            with pytest.raises(GraphError, match=message):
                sum_on_cluster(client, operator.mul, np.ones(2), range(4), ignore_progress)
    assert_allclose(gnfast.betweenness(graph, client=client), gnfast.betweenness(graph), rtol=1e-12)


def test_workers_let_go_of_the_graph(client, graph):
    gnfast.betweenness(graph, client=client)

    def held():
        gc.collect()
        return len(import_module("gnfast._runtime.cluster")._UNPACKED)

    assert eventually(lambda: not any(client.run(held).values()))
