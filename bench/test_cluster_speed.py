"""Dask workers beside threads, and what their costs project for larger clusters."""

import logging
import operator
import time

import numpy as np
import pytest
from harness import load, timed

import gnfast
from gnfast._centrality import exact as _betweenness
from gnfast._runtime import cluster as _cluster
from gnfast._runtime.progress import ignore_progress

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": logging.ERROR}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        gnfast.betweenness(load("football")[0], client=client)  # the workers import gnfast
        yield client


def test_two_workers_beside_two_threads(client, ours, tables, monkeypatch):
    edges, jobs, sum_on_cluster = load("email-enron")[0], [], _cluster.sum_on_cluster

    def recording(client, function, shared, tasks, report):
        jobs.append((function, shared, len(tasks)))
        return sum_on_cluster(client, function, shared, tasks, report)

    monkeypatch.setattr(_cluster, "sum_on_cluster", recording)
    expected, threads = timed(lambda: gnfast.betweenness(edges, workers=2), 0)
    found, workers = ours(lambda: gnfast.betweenness(edges, client=client), once=True)
    np.testing.assert_allclose(found, expected, rtol=1e-10)
    function, shared, tasks = jobs[0]
    row = {"two_threads_s": threads, "two_workers_s": workers, "tasks": tasks, "speed_percent": 100 * threads / workers}
    tables.add("Exact betweenness on Dask", "email-enron", **row)

    def empty_job(load, count):
        """Tasks that do nothing but return an array of the real size."""
        return sum_on_cluster(client, operator.getitem, (np.array(found), load), [0] * count, ignore_progress)

    start = time.process_time()  # the client and the scheduler are in this process, and are what stays serial
    empty_job(None, 400)
    task = (time.process_time() - start) / 400
    send = timed(lambda: empty_job(shared, 2))[1]
    setup = timed(lambda: function((*shared[:2], len(edges)), len(edges) - 1))[1]  # a share without sources
    row = {"a_task_ms": 1000 * task, "sending_ms": 1000 * send, "setup_ms": 1000 * setup}
    tables.add("Costs on Dask", "email-enron", **row)
    for name, work in [("email-enron", 2 * threads), ("100 times its work", 200 * threads)]:
        for cores in (100, 1000):
            count = min(round(tasks * work / (2 * threads)), _betweenness._MAX_TASKS)
            rounds = -(-count // cores)
            seconds = send * np.log2(min(cores, count)) + count * task + rounds * (work / count + setup)
            tables.add("A projection, not a measurement", name, tasks=count, **{f"{cores}_cores_s": float(seconds)})
