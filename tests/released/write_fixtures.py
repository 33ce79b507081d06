"""Write what a user of the installed release would have stored: `python write_fixtures.py FOLDER`.

The folder `first` is from commit f0662b5, and `second` from da1d807. A later release adds a folder, and
never rewrites one.
"""

import contextlib
import gzip
import os
import pickle
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import lie_dg

KILLED = "import lie_dg; lie_dg.build('pendulum', 'gonzalez4').solve(output={!r}, until=1e9, every=10**4, {})"
STEPPINGS = {"fixed": {"step": 0.01}, "chosen": {"tolerance": 1e-9}}


def interrupt(fraction):
    raise KeyboardInterrupt


def pack(name, content):
    Path(f"{name}.gz").write_bytes(gzip.compress(content, mtime=0))


def main():
    os.chdir(sys.argv[1])
    pendulum, body = lie_dg.build("pendulum", "gonzalez4"), lie_dg.build("rigid_body", "gonzalez4")
    for name, stepping in STEPPINGS.items():
        fine = {"step": 1 / 512} if name == "fixed" else stepping
        body.solve(until=0.4, every=16, output=f"body_{name}.npz", **fine)
        lie_dg.build("kepler").solve(until=2, every=16, output=f"kepler_{name}.npz", **stepping)

        (key, value), *_ = stepping.items()
        process = subprocess.Popen(
            [sys.executable, "-c", KILLED.format(f"killed_{name}.npz", f"{key}={value}")]
        )
        while not Path(f"killed_{name}.npz.journal", "state.npz").exists():
            time.sleep(0.005)
        process.kill()
        process.wait()

        members = {
            "initial": {"q": [k / 40 for k in range(1, 81)]},
            "until": 400,
            "every": 10**6,
            "threads": 1,
        }
        with contextlib.suppress(KeyboardInterrupt):
            pendulum.solve_many(output=f"members_{name}.npz", progress=interrupt, **members, **stepping)

    stiff = {"parameters": {"N": 8, "J": 20, "tilt": 1.5}, "step": 0.5, "steps": 3}
    lie_dg.build("spin_chain", "gonzalez").solve(output="chain_by_krylov.npz", **stiff)

    lie_dg.build("damped_spin").solve(until=10).save("damped.npz")

    # Since the second release: a driven run that stops between two contacts, in very small units of time.
    lie_dg.solve(Path(__file__).with_name("rattle.yaml"), until=5e-15).save("rattle.npz")

    try:
        pendulum.solve(step=50, solver="fixed_point")
    except lie_dg.StepError as error:
        failure = error
    objects = {
        "problem": lie_dg.Problem(
            group={"q, p": "cotangent(R)"},
            parameters={"k": 4},
            hamiltonian="p**2 / 2 + k * q**2 / 2",
            bivector="canonical",
            initial={"q": 1, "p": 0},
        ),
        "solution": pendulum.solve(step=0.01, until=1),
        "ensemble": pendulum.solve_many(initial={"q": [1, 2]}, step=0.01, until=1),
        "failure": failure,
        "refusal": lie_dg.ProblemError("a message"),
    }
    pack("objects.pickle", pickle.dumps(objects))
    pack("integrator.pickle", pickle.dumps(pendulum))
    with tempfile.TemporaryDirectory() as folder:
        for name in ("kepler", "damped_spin"):
            command = [sys.executable, "-m", "lie_dg.cli", "generate", name, "-o", folder]
            subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
            pack(f"{name}_gonzalez4.pyx", Path(folder, f"{name}_gonzalez4.pyx").read_bytes())
    for draft in Path().glob("*.journal/*.part"):
        draft.unlink()


if __name__ == "__main__":
    main()
