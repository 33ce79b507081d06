"""The committed kernels are what the generator writes today, and work as installed."""

import subprocess
import sys
from pathlib import Path

import pytest

from lie_dg._build import source

ROOT = Path(__file__).parent.parent


@pytest.mark.parametrize("method", ["gonzalez", "gonzalez4"])
def test_committed_source_is_current(method):
    committed = (ROOT / "generated" / f"rigid_body_{method}.pyx").read_text(encoding="utf-8")
    current = committed == source(ROOT / "problems" / "rigid_body.yaml", method)
    assert current, "run `lie-dg generate problems/rigid_body.yaml` and commit the .pyx files"


def test_installed_module_integrates_without_sympy(tmp_path):
    script = """
import sys
import lie_dg
from lie_dg.generated import rigid_body_gonzalez4 as kernel

run = lie_dg.Integrator(kernel).solve(step=1 / 16, steps=8)
print("sympy" in sys.modules, run["q"][-1, 0])
"""
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True, check=True
    )
    imported, scalar = done.stdout.split()
    assert imported == "False"
    assert float(scalar) == pytest.approx(0.9677794479443055, abs=1e-12)
