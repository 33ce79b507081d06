"""Measures of peak memory, each in a process of its own whose kernel is already built."""

import tempfile
from pathlib import Path

import numpy as np
from rows import Row
from systems import ENDS, random_spins
from timing import process

ENSEMBLE = """
import sys
import numpy as np
import lie_dg

system, method, step, until, count, every = sys.argv[1:]
starts = np.random.default_rng(0).normal(size=(int(count), 4))
starts /= np.linalg.norm(starts, axis=1, keepdims=True)
runs = lie_dg.build(system, method).solve_many(
    step=float(step), until=float(until), every=int(every), initial={"q": starts}, threads=2
)
assert runs.ok.all()
kept = runs.t.nbytes + runs.energy.nbytes + sum(runs[name].nbytes for name in runs.names)
open("kept", "w").write(str(kept))
"""


def run(case, folder, *options):
    command = ["-m", "lie_dg.cli", "run", case.system, "-m", case.method, "--step", case.step]
    return process([*command, *options], folder)[1]


def spins(case, limit, repeats):
    count = 10**6
    with tempfile.TemporaryDirectory() as folder:
        run(case, folder, "--steps", 1)
        np.save(Path(folder, "spins.npy"), random_spins(count))
        start = ["--set", f"N={count}", "--set", "s=spins.npy"]
        peak = run(case, folder, "--until", case.until, "--every", ENDS, *start)
    yield Row("peak memory for 1e6 spins, GB", peak / 1e9, limit, case.method)


def members(case, limit, repeats):
    def measure(count):
        arguments = [case.system, case.method, case.step, case.until, count, 2]
        _, peak = process(["-c", ENSEMBLE, *arguments], folder)
        return peak, int(Path(folder, "kept").read_text())

    with tempfile.TemporaryDirectory() as folder:
        measure(16)
        (base, _), (peak, kept) = measure(16), measure(10**5)
    detail = f"peak {peak / 1e6:.0f} MB, {base / 1e6:.0f} MB with 16 members; rows {kept / 1e6:.0f} MB"
    yield Row("memory added by 1e5 members, over their rows", (peak - base) / kept, limit, detail)


def steps(case, limit, repeats):
    many = round(case.until / case.step)
    with tempfile.TemporaryDirectory() as folder:
        run(case, folder, "--steps", 1)
        short, long = (run(case, folder, "--steps", count, "--every", ENDS) for count in (1000, many))
        label = f"peak memory for {many:.1e} steps, over 1,000 steps"
        yield Row(label, long / short, limit, f"two rows kept: {long / 1e6:.0f} MB; {short / 1e6:.0f} MB")
        # Both are long enough to fill the buffers, so what is left is growth with the rows.
        counts = (many // 20, many // 4)
        short, long = (run(case, folder, "--steps", count, "-o", "run.npz") for count in counts)
        label = f"peak memory for {counts[1]:.1e} rows streamed to a file, over {counts[0]:.1e}"
        yield Row(label, long / short, limit, f"{long / 1e6:.0f} MB; {short / 1e6:.0f} MB")
