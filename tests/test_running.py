"""Threads, progress, Ctrl-C and Dask."""

import multiprocessing
import os
import random
import signal
import subprocess
import sys
import textwrap
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster
from instances import with_lengths

import treeot_nb as tot
from treeot_nb._engine.hops.route import HopJob
from treeot_nb._running import batches

G = with_lengths(nx.powerlaw_cluster_graph(1500, 5, 0.5, seed=0), "floats", random.Random(0))
TOWN = with_lengths(nx.grid_2d_graph(12, 12), "tied", random.Random(0))
MEASURES = np.random.default_rng(0).random(144) + 0.1 * np.random.default_rng(1).random((14, 144))
PAIRS = list(G.edges)[::10]
JOBS = {
    "hops": lambda **how: tot.ollivier_ricci(G, alpha=0.5, **how).to_numpy(),
    "lengths": lambda **how: tot.lin_lu_yau(G, PAIRS, weight="w", **how).to_numpy(),
    "matrix": lambda **how: tot.wasserstein_matrix(
        TOWN, MEASURES, weight="w", normalize=True, **how
    ),
}


def run_job(name):
    return JOBS[name](n_jobs=2)


@pytest.mark.parametrize("name", JOBS)
def test_results_are_identical_for_any_n_jobs(name):
    expected = JOBS[name](n_jobs=1)
    for n_jobs in (2, 7, -1, None):
        assert np.array_equal(JOBS[name](n_jobs=n_jobs), expected)


def test_a_prepared_graph_serves_the_callers_threads():
    graph = tot.MetricGraph.from_networkx(G, "w")
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda v: tot.wasserstein(graph, {0: 1}, {v: 1}), range(40)))
    distance = nx.single_source_dijkstra_path_length(G, 0, weight="w")
    assert found == pytest.approx([distance[v] for v in range(40)])


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_workers_after_a_threaded_run():
    expected = [run_job(name) for name in JOBS]
    with multiprocessing.get_context("fork").Pool(2) as pool:
        found = pool.map_async(run_job, JOBS).get(timeout=120)
    assert all(map(np.array_equal, found, expected))


def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import networkx as nx, treeot_nb as tot\n"
        "print(set(tot.lin_lu_yau(nx.hypercube_graph(10), n_jobs=2).values()))\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True, timeout=120) == "{0.2}\n"


@pytest.mark.parametrize(
    ("progress", "quiet_seconds", "shown"),
    [(None, 1e9, False), (None, 0, True), (True, 1e9, True), (False, 0, False)],
)
def test_the_bar_shows_on_long_work(monkeypatch, capsys, progress, quiet_seconds, shown):
    monkeypatch.setattr(batches, "_QUIET_SECONDS", quiet_seconds)
    tot.ollivier_ricci(G, progress=progress)
    output = capsys.readouterr()
    assert output.out == ""
    assert "100%" in output.err if shown else output.err == ""


def test_long_work_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(batches, "_QUIET_SECONDS", 0)
    expected = JOBS["hops"](progress=False)
    monkeypatch.setattr(sys, "stderr", None)
    assert np.array_equal(JOBS["hops"](), expected)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize(
    ("solver", "call"),
    [
        ("whole", "tot.wasserstein(grid, *noise, normalize=True)"),
        ("whole", "tot.wasserstein_matrix(grid, noise, normalize=True)"),
        ("hops", "tot.ollivier_ricci(dense())"),
        ("tables", "tot.ollivier_ricci(dense(rng.random(10**6) + 1))"),
        ("shortcuts", "tot.ollivier_ricci(wheel, wheel.edges(0), weight='w')"),
    ],
)
def test_ctrl_c_stops_the_call_and_its_threads(solver, call):
    """Each call would run for minutes. The signal comes once a thread is inside the kernel."""
    script = f"""
        import os, signal, sys, threading, time
        import networkx as nx, numpy as np, treeot_nb as tot
        from treeot_nb._engine.machine_code import call
        os.environ["TREEOT_ENGINE"] = "compiled"
        signal.signal(signal.SIGINT, signal.default_int_handler)
        rng, cells = np.random.default_rng(0), np.arange(900**2).reshape(900, 900)
        ends = [np.r_[cells[part].ravel(), cells.T[part].ravel()] for part in np.s_[1:, :-1]]
        grid, noise = tot.MetricGraph.from_edges(np.array(ends)), rng.random((2, cells.size))

        def dense(lengths=None):
            return tot.MetricGraph.from_edges(rng.integers(0, 4000, (10**6, 2)), lengths)

        wheel = nx.wheel_graph(50_000)
        nx.set_edge_attributes(wheel, {{edge: 1 + rng.random() for edge in wheel.edges}}, "w")

        def in_kernel(frame):
            running = frame.f_locals["dispatcher"] if frame.f_code is call.__code__ else None
            return running is not None and f"_engine.{solver}." in running.__module__

        def interrupt():
            while not any(map(in_kernel, sys._current_frames().values())):
                time.sleep(0.01)
            os.kill(os.getpid(), signal.SIGINT)

        pair = tot.MetricGraph.from_edges([(0, 1), (1, 2)], [1, 2])
        tot.wasserstein(pair, {{}}, {{}})  # these load the kernels
        tot.ollivier_ricci(pair)
        tot.ollivier_ricci(tot.examples.house().G)
        threading.Thread(target=interrupt, daemon=True).start()
        try:
            {call}
        except KeyboardInterrupt:
            while any(thread.name == "treeot" for thread in threading.enumerate()):
                time.sleep(0.01)  # a thread that is only just starting cannot be joined
            print("stopped", tot.wasserstein(pair, {{0: 1}}, {{2: 1}}))
    """
    command = [sys.executable, "-c", textwrap.dedent(script)]
    assert subprocess.check_output(command, text=True, timeout=90) == "stopped 3.0\n"


@pytest.fixture(scope="module")
def client():
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(2, threads_per_worker=1, **loopback) as cluster, Client(cluster) as client:
        yield client


def leftovers(client):
    plugins = client.run(lambda dask_worker: list(dask_worker.plugins)).values()
    return [name for names in plugins for name in names if name.startswith("treeot")]


@pytest.mark.parametrize("name", JOBS)
def test_a_cluster_gives_identical_results(client, name):
    assert np.array_equal(JOBS[name](client=client), JOBS[name]())
    assert leftovers(client) == []


def spy_on(job, folder, fatal_batch=None):
    """The job, noting where it arrives and runs. One worker dies at `fatal_batch`."""

    @dataclass
    class Spy:
        job: HopJob

        def __getattr__(self, name):
            return getattr(self.job, name)

        def __setstate__(self, state):
            self.__dict__.update(state)
            with open(folder / "arrivals", "a") as log:
                print(os.getpid(), file=log)

        def __call__(self, stop):
            def run(batch, worker=self.job(stop)):  # noqa: B008
                with open(folder / "batches", "a") as log:
                    print(os.getpid(), file=log)
                count = len((folder / "batches").read_text().split())
                if fatal_batch and count >= fatal_batch and not (folder / "died").exists():
                    (folder / "died").touch()
                    os.kill(os.getpid(), signal.SIGKILL)
                return worker(batch)

            return run

    return Spy(job)


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGKILL")
@pytest.mark.parametrize("fatal_batch", [None, 4])
def test_the_graph_travels_once_and_a_worker_may_die(client, monkeypatch, tmp_path, fatal_batch):
    expected = JOBS["hops"]()
    monkeypatch.setattr(
        "treeot_nb._engine.hops.route.HopJob",
        lambda *args: spy_on(HopJob(*args), tmp_path, fatal_batch),
    )
    assert np.array_equal(JOBS["hops"](client=client), expected)
    ran, arrived = ((tmp_path / name).read_text().split() for name in ("batches", "arrivals"))
    assert len(ran) > 8 and all(arrived.count(worker) == 1 for worker in ran)
    assert (tmp_path / "died").exists() == bool(fatal_batch)


def test_no_threads_outlive_an_error():
    def failing(stop):
        def work(batch):
            raise MemoryError

        return work

    with pytest.raises(MemoryError):
        batches.Schedule(n_jobs=3).share_out(failing, np.ones(10**6), "item")
    for thread in threading.enumerate():
        if thread.name == "treeot":
            thread.join(timeout=30)
            assert not thread.is_alive()
