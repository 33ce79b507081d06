"""Our C keeps out of the C library's way, and means the same to every compiler."""

import gzip
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy as np
import pytest

import lie_dg
from lie_dg._recipe import Recipe
from lie_dg.runtime.toolchain import compiler, kernels, loader

FIRST = Path(__file__).parents[1] / "released" / "first"
GLIBC_2_42 = (
    f"{sys.executable} -m ziglang cc -target {sysconfig.get_platform().partition('-')[2]}-linux-gnu.2.42"
)
linux = pytest.mark.skipif(sys.platform != "linux", reason="needs glibc and GNU's tools")


def written(folder, problem, method):
    files = Recipe(lie_dg.load(problem), method, "test").files(fallback=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    return files["kernel.h"]


def output_of(folder, *command):
    include = f"-I{sysconfig.get_path('include')}"
    return subprocess.check_output([*compiler.command(), include, *command], cwd=folder, text=True)


@linux
@pytest.mark.parametrize(
    ("problem", "method"), [("incompressible_body", "gonzalez"), ("spin_chain", "gonzalez")]
)
def test_every_name_at_file_scope_has_our_prefix(problem, method, tmp_path):
    ours = written(tmp_path, problem, method).replace('#include "solver.h"', "")
    (tmp_path / "ours.c").write_text(ours)
    (tmp_path / "theirs.c").write_text(
        "\n".join(re.findall(r"^#(?:include <|define PY_).*", ours, re.MULTILINE))
    )
    names = []
    for unit in ("ours.c", "theirs.c"):
        macros = re.findall(
            r"^#define (\w+)", output_of(tmp_path, "-DLDG_UNIT=9", "-dM", "-E", unit), re.MULTILINE
        )
        text = re.sub(r"^#.*", "", output_of(tmp_path, "-DLDG_UNIT=9", "-E", unit), flags=re.MULTILINE)
        # The members of an enumeration lie at file scope too.
        text = re.sub(r"enum\s*\{([^{}]*)\}", r"\1;", text)
        while text != (text := re.sub(r"\{[^{}]*\}|\([^()]*\)", " ", text)):
            pass
        names.append({*macros, *re.findall(r"\b[A-Za-z_]\w*", text)})
    added = names[0] - names[1] - {"_Bool", "__restrict"}
    assert "ldg_rsqrt" in added
    assert {name for name in added if not name.lower().startswith("ldg_")} == set()


@pytest.mark.slow
@linux
def test_current_glibc_headers(monkeypatch):
    pytest.importorskip("ziglang")
    monkeypatch.setenv("CC", GLIBC_2_42)
    with pytest.raises(lie_dg.BuildError, match="rsqrt"):
        compiler.build({"probe.c": "#include <Python.h>\nstatic int rsqrt(void) { return 0; }"})
    first = gzip.decompress((FIRST / "kepler_gonzalez4.pyx.gz").read_bytes()).decode()
    modules = [
        loader.module(first, "first", before=kernels._FIRST_RELEASE),
        loader.module(lie_dg._build.source("kepler"), "whole"),
    ]
    for integrator in (lie_dg.build("kepler"), *map(lie_dg.Integrator, modules)):
        run = integrator.solve(step=np.pi / 500, until=2 * np.pi)
        assert np.abs(run["q"][-1] - [0.4, 0]).max() < 1e-7


@pytest.mark.skipif(not any(map(shutil.which, ("gcc-11", "gcc"))), reason="needs GCC")
def test_gcc_keeps_our_flags_under_the_pragma(tmp_path):
    pragmas = re.findall(
        r"^#pragma GCC optimize.*", written(tmp_path, "spin_chain", "gonzalez"), re.MULTILINE
    )
    probe = """
static __attribute__((noinline)) long aliased(long *a, double *b) { *a = 1; *b = 0; return *a; }
int main(void) { long x; long *volatile at = &x; return aliased(at, (double *)at) != 0; }
"""
    assert pragmas
    (tmp_path / "probe.c").write_text("\n".join([*pragmas, probe]))
    for gcc in filter(shutil.which, ("gcc-11", "gcc")):
        subprocess.run([gcc, *compiler.FLAGS, "probe.c", "-o", "probe"], cwd=tmp_path, check=True)
        assert subprocess.run([tmp_path / "probe"]).returncode == 0, gcc


def test_ziglang_serves_where_there_is_no_other_compiler(monkeypatch):
    ziglang = pytest.importorskip("ziglang")
    monkeypatch.setenv("PATH", "")
    monkeypatch.delenv("CC", raising=False)
    assert compiler.command() == [str(Path(ziglang.__file__).with_name("zig")), "cc"]
