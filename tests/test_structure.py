"""The source keeps its order: imports run one way, and no test looks stricter than it is."""

import ast
import graphlib
from pathlib import Path

ROOT = Path(__file__).parent.parent
#: What each part of the runtime may import, beside itself.
LAYERS = {
    "base": set(),
    "kernel": {"base"},
    "inputs": {"base"},
    "results": {"base"},
    "toolchain": {"base", "kernel"},
    "driver": {"base", "kernel", "inputs", "results", "toolchain"},
    "integrator": {"base", "kernel", "inputs", "results", "toolchain", "driver"},
    "moved": set(),
}


def modules():
    """The path of each module, by its name within `lie_dg`."""
    folders = ("api", "cli", "codegen", "generated", "problems", "runtime", "templates")
    paths = (path.relative_to(ROOT) for folder in folders for path in (ROOT / folder).rglob("*.py"))
    return {
        tuple(p for p in path.with_suffix("").parts if p not in ("api", "__init__")): path for path in paths
    }


def imports():
    """What each module imports of lie-dg: at its top, inside functions, or only for types."""
    known, result = modules(), {}
    for name, path in known.items():
        package, result[name] = name if path.stem == "__init__" else name[:-1], set()
        for node in ast.walk(ast.parse((ROOT / path).read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = (
                    *package[: len(package) + 1 - node.level],
                    *filter(None, (node.module or "").split(".")),
                )
                result[name] |= {
                    (*base, one.name) if (*base, one.name) in known else base for one in node.names
                }
    return result


def test_no_import_runs_in_a_circle():
    graph = imports()
    assert len(graph[("runtime", "integrator")]) > 5
    assert set(graphlib.TopologicalSorter(graph).static_order()) >= set(graph)


def test_the_runtime_keeps_its_layers():
    wrong = [
        (name, target)
        for name, targets in imports().items()
        if name[:1] == ("runtime",) and len(name) > 1
        for target in targets
        if target[0] != "runtime" or target[1] not in {name[1], *LAYERS[name[1]]}
    ]
    assert wrong == []


def test_the_solver_and_the_loop_hold_no_template():
    folders = ("solver", "adaptive", "search", "loop", "python")
    paths = [path for folder in folders for path in (ROOT / "templates" / folder).iterdir()]
    assert {path.suffix for path in paths} == {".pxi"}
    assert [path.name for path in paths if any(mark in path.read_text() for mark in ("{%", "{{", "{#"))] == []


def test_every_comparison_states_its_tolerance():
    # Left out, these are 1e-7, 1e-5 and 1e-6, whatever absolute tolerance stands beside them.
    needed = {
        "assert_allclose": {"rtol"},
        "allclose": {"rtol"},
        "isclose": {"rtol", "rel_tol"},
        "approx": {"rel", "abs"},
    }
    vague = [
        f"{path.name}:{node.lineno}"
        for path in (ROOT / "tests").rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call)
        and (name := getattr(node.func, "attr", getattr(node.func, "id", ""))) in needed
        and not needed[name] & {keyword.arg for keyword in node.keywords}
    ]
    assert vague == []
