"""What only a process of its own shows: signals, pipes, imports and the environment."""

import os
import signal
import subprocess
import sys

import pytest
from numpy.testing import assert_array_equal

import lie_dg

COMMAND = [sys.executable, "-m", "lie_dg.cli"]
ENDLESS = ["run", "pendulum", "--until", "1e9", "--every", "1e5"]
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}


@pytest.fixture
def start(tmp_path):
    lie_dg.build("pendulum")
    processes = []

    def begin(*arguments, **options):
        # A suite that was started in the background ignores Ctrl-C, and its children would too.
        previous = signal.signal(signal.SIGINT, signal.default_int_handler)
        processes.append(subprocess.Popen([*COMMAND, *arguments], cwd=tmp_path, **{**PIPES, **options}))
        signal.signal(signal.SIGINT, previous)
        return processes[-1]

    yield begin
    for process in processes:
        with process:
            process.kill()


def test_ctrl_c_keeps_a_run_that_can_be_resumed(start, tmp_path):
    process = start(
        *ENDLESS, "-o", "run.npz", "--progress", env={**os.environ, "TTY_COMPATIBLE": "1", "TERM": "xterm"}
    )
    process.stderr.read(1)  # the bar appears after the first slice
    process.send_signal(signal.SIGINT)
    _, error = process.communicate()
    assert process.returncode == 130
    assert error.endswith("interrupted; continue with --resume run.npz\n")

    steps = lie_dg.Solution.load(tmp_path / "run.npz").stats["steps"] + 1000
    assert start("run", "pendulum", "--resume", "run.npz", "--steps", str(steps)).wait() == 0
    whole = lie_dg.build("pendulum").solve(steps=steps, every=10**5)
    assert_array_equal(lie_dg.Solution.load(tmp_path / "run.npz")["q"], whole["q"])


def test_a_closed_pipe_ends_the_run_quietly(start):
    process = start(*ENDLESS, "-o", "-")
    assert process.stdout.readline() == "t,q,p,energy\n"
    process.stdout.close()
    assert process.stderr.read() == ""
    assert process.wait() == 0


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_reported_without_a_traceback(start):
    with open("/dev/full", "w") as full:
        process = start("methods", stdout=full)
    assert process.stderr.read() == "output: No space left on device\n"
    assert process.wait() == 1


def test_a_missing_compiler_is_a_failed_build(start, tmp_path):
    variables = {**os.environ, "CC": str(tmp_path / "no-compiler"), "LIE_DG_CACHE": str(tmp_path / "cache")}
    process = start("run", "pendulum", env=variables)
    _, error = process.communicate()
    assert process.returncode == 1
    assert "install" in error
    assert "Traceback" not in error


def test_a_warm_run_imports_nothing_heavy(start):
    process = start("run", "pendulum", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    _, error = process.communicate()
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in error.splitlines()}
    assert process.returncode == 0
    assert "numpy" in imported
    assert not imported & {"sympy", "Cython", "jinja2", "matplotlib", "rich", "setuptools", "distributed"}
