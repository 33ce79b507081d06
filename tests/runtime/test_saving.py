"""Saved runs: the two formats, streamed output, and damaged files."""

import csv
import errno
import io
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import lie_dg
from lie_dg import Notice, ProblemError, Solution
from lie_dg._results import buffers


def test_npz_keeps_everything(slope, tmp_path, same):
    run = slope.solve()
    run.save(tmp_path / "run.npz")
    loaded = Solution.load(tmp_path / "run.npz")
    same(loaded, run)
    assert (loaded.stats, loaded.spaces, repr(loaded)) == (run.stats, run.spaces, repr(run))


def test_numpy_opens_the_file_without_pickle(body, tmp_path):
    run = body.solve(output=tmp_path / "run.npz")
    with np.load(tmp_path / "run.npz", allow_pickle=False) as file:
        arrays = dict(file)
    assert arrays["format_version"] == 1
    assert np.array_equal(arrays["q"], run["q"]) and np.array_equal(arrays["t"], run.t)


def test_a_file_of_format_version_1_opens_and_resumes(slope):
    run = Solution.load(Path(__file__).parents[1] / "released" / "first" / "format_1.npz")
    assert (run.problem, run.method, run.stats["steps"]) == ("slope", "gonzalez4", 10)
    assert run["t"] == pytest.approx(np.sin([0, 0.5, 1]), abs=1e-6)
    assert run.events["crossing"].t == pytest.approx([np.arcsin(0.25)], abs=1e-6)
    assert slope.solve(resume=run, until=2)["t"][-1] == pytest.approx(np.sin(2), abs=1e-6)


def test_csv_keeps_every_digit_and_every_name(slope, tmp_path):
    run = slope.solve()
    run.save(tmp_path / "run.CSV")
    with open(tmp_path / "run.CSV") as file:
        header = next(csv.reader(file))
    grid = ["grid[0][0]", "grid[0][1]", "grid[1][0]", "grid[1][1]"]
    assert header == ["t", "t (declared)", "energy (declared)", "distance", *grid, "energy"]
    loaded = Solution.load(tmp_path / "run.CSV")
    assert all(np.array_equal(loaded[name], run[name]) for name in run.names)
    assert np.array_equal(loaded.energy, run.energy)
    frame = run.to_pandas()
    assert list(frame.columns) == header
    assert np.array_equal(frame["grid[1][1]"], run["energy"])


def test_no_label_becomes_a_spreadsheet_formula(tmp_path):
    (tmp_path / "foreign.csv").write_text('t,=1+1,"a;@b",energy\n0,1,2,3\n')
    text = io.StringIO()
    Solution.load(tmp_path / "foreign.csv").save(text)
    assert text.getvalue() == "t,'=1+1,a_@b,energy\n0.0,1.0,2.0,3.0\n"


@pytest.mark.parametrize("options", [{"steps": 50000}, {"tolerance": 1e-9, "until": 50}, {"at": []}])
def test_streamed_output_equals_a_saved_run(slope, tmp_path, same, monkeypatch, options):
    monkeypatch.setattr(buffers, "SMALL", 1000)
    run, saved, streamed = slope.solve(**options), io.StringIO(), io.StringIO()
    run.save(saved)
    for output in (tmp_path / "run.npz", tmp_path / "run.csv", streamed):
        same(slope.solve(**options, output=output), run)
    same(Solution.load(tmp_path / "run.npz"), run)
    assert (tmp_path / "run.csv").read_text() == streamed.getvalue() == saved.getvalue()
    assert sorted(os.listdir(tmp_path)) == ["run.csv", "run.npz"]


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.slow
def test_memory_does_not_grow_with_streamed_rows(pendulum, tmp_path):
    code = (
        "import sys, lie_dg\n"
        "lie_dg.build('pendulum').solve(steps=int(sys.argv[1]), output='run.npz')\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    short, long = (
        int(subprocess.check_output([sys.executable, "-c", code, steps], cwd=tmp_path))
        for steps in ("100000", "2500000")
    )
    assert (tmp_path / "run.npz").stat().st_size > 1e8
    assert long - short < 20_000


def test_a_failed_run_is_saved(fall, tmp_path, same):
    with pytest.raises(lie_dg.StepError) as caught:
        fall.solve(output=tmp_path / "run.npz")
    same(Solution.load(tmp_path / "run.npz"), caught.value.solution)


@pytest.mark.parametrize("name", ["run.npz", "run.csv"])
def test_a_failed_write_leaves_the_older_file(body, tmp_path, monkeypatch, name):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    path = tmp_path / name
    path.write_text("older")
    monkeypatch.setattr(os, "fsync", full)
    for write in (body.solve().save, lambda path: body.solve(output=path)):
        with pytest.raises(ProblemError, match=r"cannot be written \(No space left"):
            write(path)
        assert path.read_text() == "older"
        assert os.listdir(tmp_path) == [name]


def test_a_bad_output_is_refused_before_the_run(body, tmp_path):
    (tmp_path / "folder.npz").mkdir()
    for output, message in [
        (tmp_path / "run.txt", "unknown format"),
        (tmp_path / "missing" / "run.npz", "cannot be written"),
        (tmp_path / "folder.npz", "not an ordinary file"),
        (tmp_path / "run.npz", "limit is the disk's"),
        (io.BytesIO(), "does not take text"),
    ]:
        with pytest.raises(ProblemError, match=message):
            body.solve(steps=10**15, output=output)
    assert os.listdir(tmp_path) == ["folder.npz"]


def test_two_runs_cannot_write_one_file(body, tmp_path):
    def intrude(fraction):
        with pytest.raises(ProblemError, match="another run is writing it"):
            body.solve(output=tmp_path / "run.npz")

    body.solve(steps=3, output=tmp_path / "run.npz", progress=intrude)
    assert len(Solution.load(tmp_path / "run.npz")) == 4


def test_damaged_and_foreign_files_are_refused(body, tmp_path):
    path = tmp_path / "run.npz"
    body.solve(output=path)
    content = path.read_bytes()
    with np.load(path) as file:
        arrays = dict(file)
    for spoil, message in [
        (lambda: path.write_bytes(content[: len(content) // 2]), "damaged"),
        (lambda: path.write_bytes(content[:2000] + b"noise" + content[2005:]), "damaged"),
        (lambda: np.savez(path, x=[1]), "not a run that lie-dg saved"),
        (lambda: np.savez(path, **arrays | {"q": np.array([print])}), "q is not a plain array"),
        (lambda: np.savez(path, **arrays | {"q": arrays["q"][1:]}), "do not fit together"),
        (lambda: np.savez(path, **arrays | {"format_version": 3}), "upgrade lie-dg"),
        (path.unlink, "cannot be read"),
    ]:
        spoil()
        with pytest.raises(ProblemError, match=message):
            Solution.load(path)


@pytest.mark.parametrize(
    "text", ["", "a,b\n1,2\n", "t,q,energy\n1,2\n", "t,q,energy\n1\n", "t,q[99999999999],energy\n"]
)
def test_a_foreign_table_is_refused(tmp_path, text):
    (tmp_path / "run.csv").write_text(text)
    with pytest.raises(ProblemError, match="not a run that lie-dg saved"):
        Solution.load(tmp_path / "run.csv")


def test_a_large_file_with_a_hole_is_refused(body, tmp_path):
    path = tmp_path / "run.npz"
    body.solve(steps=600_000, output=path)
    with open(path, "r+b") as file:
        file.seek(25_000_000)
        file.write(bytes(4096))
    for use in (Solution.load, lambda path: body.solve(resume=path)):
        with pytest.raises(ProblemError, match="damaged"):
            use(path)


def test_a_journal_with_a_hole_is_refused(body, tmp_path):
    folder, copy = tmp_path / "run.npz.journal", tmp_path / "killed.npz.journal"

    def snapshot(_):
        if (folder / "state.npz").exists():
            shutil.copytree(folder, copy)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        body.solve(steps=10**8, every=1000, output=tmp_path / "run.npz", progress=snapshot)
    assert len(Solution.load(copy)) > 2
    with open(
        max((p for p in copy.iterdir() if not p.suffix), key=lambda p: p.stat().st_size), "r+b"
    ) as file:
        file.write(bytes(160))
    with pytest.raises(ProblemError, match="checksum"):
        Solution.load(copy)


@pytest.mark.parametrize("lost", [1, 3, 40])
def test_a_table_that_was_cut_short_loses_only_its_last_row(body, tmp_path, lost):
    run = body.solve(steps=5, output=(path := tmp_path / "run.csv"))
    path.write_bytes(path.read_bytes()[:-lost])
    with pytest.warns(Notice, match="run.csv:7: .* cut short"):
        np.testing.assert_array_equal(Solution.load(path).energy, run.energy[:-1])
