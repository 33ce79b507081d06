"""Ensembles on executors that fail, and with rows that go to the disk."""

import multiprocessing
import os
import pickle
import shutil
import signal
import subprocess
import sys
import time
import tracemalloc
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
from test_ensembles import bodies

from lie_dg import ProblemError, Solution
from lie_dg._base import memory
from lie_dg.runtime.driver import executors

LONG = {"steps": 100_000, "every": 100_000}


@pytest.mark.parametrize("kind", ["threads", pytest.param("processes", marks=pytest.mark.slow)])
def test_a_pool_that_is_shut_down_ends_the_run(body, kind):
    pool = (
        ThreadPoolExecutor(1)
        if kind == "threads"
        else ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    )

    def shut_down(fraction):
        if fraction > 0.05:
            pool.shutdown(wait=False, cancel_futures=True)

    runs = body.solve_many(**bodies(1000), **LONG, executor=pool, progress=shut_down)
    assert 0 < runs.ok.sum() < 1000
    assert all("the executor failed" in reason for reason in runs.reasons if reason)


class Counting(Executor):
    """It pickles each task, as a pool of processes does, and its worker forgets all once."""

    _max_workers = 1

    def __init__(self):
        self.sizes, self.pool = [], ThreadPoolExecutor(1)

    def submit(self, *task):
        self.sizes.append(len(sent := pickle.dumps(task)))
        return self.pool.submit(self.work, len(self.sizes) == 5, *pickle.loads(sent))

    def work(self, forgets, function, *arguments):
        if forgets:
            executors._received.clear()
        return function(*arguments)


def test_what_batches_share_is_sent_only_to_a_worker_that_lacks_it(body, same):
    pool = Counting()
    same(body.solve_many(**bodies(200), until=1, executor=pool), body.solve_many(**bodies(200), until=1))
    assert len(pool.sizes) > 25 and 2 <= sum(size > 1500 for size in pool.sizes) <= 3


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and a worker of the test's own, as processes, and a client."""
    from distributed import Client

    file, quiet = tmp_path / "scheduler.json", {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    common = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        file,
    ]
    commands = (["scheduler", "--port", "0"], ["worker", "--nthreads", "1", "--no-nanny"])
    processes = [
        subprocess.Popen([sys.executable, "-m", "dask", *command, *common], cwd=tmp_path, **quiet)
        for command in commands
    ]
    try:
        with Client(scheduler_file=str(file), timeout=60, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
            yield client, processes[0]
    finally:
        for process in processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_the_run_ends_when_the_scheduler_dies(body, cluster):
    client, scheduler = cluster
    runs = body.solve_many(
        **bodies(4000), **LONG, executor=client, progress=lambda done: done and scheduler.kill()
    )
    assert 0 < runs.ok.sum() < 4000 and np.isfinite(runs["q"][runs.ok]).all()
    assert all("the executor failed" in reason for reason in runs.reasons if reason)
    client.close(timeout=1)


@pytest.mark.slow
def test_ctrl_c_frees_the_workers(body, cluster):
    client, _ = cluster
    body.solve_many(**bodies(8), steps=1, executor=client)

    def interrupt(_):
        if any(client.run(lambda dask_worker: dask_worker.state.executing_count).values()):
            time.sleep(0.5)
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        body.solve_many(**bodies(64), steps=10**12, every=10**12, executor=client, progress=interrupt)
    assert client.submit(abs, -1).result(timeout=60) == 1


@pytest.mark.parametrize(
    ("membership", "limits"),
    [
        (
            "0::/slurm/job_7/step_0/task_0",
            {"slurm/job_7/memory.max": 10**8, "slurm/job_7/step_0/memory.max": "max"},
        ),
        ("3:cpu,memory:/slurm/job_7/step_0\n0::/", {"memory/slurm/job_7/memory.limit_in_bytes": 10**8}),
        ("0::/elsewhere", {"memory.max": 10**8}),
    ],
)
def test_the_memory_limit_is_the_jobs(body, tmp_path, monkeypatch, membership, limits):
    for name, content in {"membership": membership, **limits}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(memory, "_MEMBERSHIP", tmp_path / "membership")
    monkeypatch.setattr(memory, "_GROUPS", tmp_path)
    assert memory.allowed() == 10**8
    with pytest.raises(ProblemError, match="half of the memory"):
        body.solve(steps=10**6)


@pytest.mark.parametrize(("members", "steps"), [(3, 200_000), (600, 1000)])
def test_rows_stream_to_the_output(body, same, tmp_path, monkeypatch, members, steps):
    values = bodies(members)
    held = body.solve_many(**values, steps=steps)
    monkeypatch.setattr("lie_dg._results.buffers.memory_limit", lambda: 20_000_000)
    tracemalloc.start()
    runs = body.solve_many(**values, steps=steps, threads=1, output=tmp_path / "runs.npz")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 0.4 * held.t.size * 10 * 8
    same(runs, held)
    np.testing.assert_array_equal(runs.stats["distance"], held.stats["distance"])
    monkeypatch.undo()
    same(body.solve_many(resume=tmp_path / "runs.npz", output=tmp_path / "runs.npz"), held)
    assert os.listdir(tmp_path) == ["runs.npz"]


def test_members_that_fail_or_leave_the_lanes_stream_too(fall, same, tmp_path):
    given = {"parameters": {"pull": [0, 1, 0, 0.01], "stiffness": [1, 0, 1e8, 0]}, "steps": 30_000}
    held = fall.solve_many(**given)
    runs = fall.solve_many(**given, output=tmp_path / "runs.csv")
    same(runs, held)
    assert runs.reasons == held.reasons and not runs.ok.all()


@pytest.mark.slow
def test_the_journal_of_an_ensemble_holds_its_finished_members(body, same, tmp_path):
    values, folder, copy = bodies(200), tmp_path / "runs.npz.journal", tmp_path / "killed.npz.journal"

    def snapshot(fraction):
        if not copy.exists() and (folder / "state.npz").exists() and Solution.load(folder).ok.any():
            shutil.copytree(folder, copy)

    runs = body.solve_many(**values, **LONG, threads=1, output=tmp_path / "runs.npz", progress=snapshot)
    assert 0 < Solution.load(copy).ok.sum() < 200
    same(body.solve_many(resume=tmp_path / "killed.npz"), runs)
