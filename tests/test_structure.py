"""The source keeps its order: imports run one way, and no test looks stricter than it is."""

import ast
import graphlib
import tomllib
from collections import Counter
from pathlib import Path

ROOT = Path(__file__).parent.parent
#: What each part may import, beside itself. The generator and the runtime share the first three.
LAYERS = {
    "_base": set(),
    "_evaluation": {"_base"},
    "_results": {"_base"},
    "runtime.kernel": {"_base"},
    "runtime.inputs": {"_base", "_evaluation"},
    "runtime.toolchain": {"_base", "runtime.kernel"},
    "runtime.driver": {"_base", "_evaluation", "_results", "runtime"},
    "runtime.integrator": {"_base", "_evaluation", "_results", "runtime"},
    "codegen": {"_base", "_evaluation", "problems", "templates", "runtime.kernel.contract"},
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


def within(name, part):
    return f"{'.'.join(name)}.".startswith(f"{part}.")


def test_each_part_keeps_to_its_layer():
    wrong = [
        (name, target)
        for name, targets in imports().items()
        for part, allowed in LAYERS.items()
        if within(name, part)
        for target in targets
        if not any(within(target, one) for one in (part, *allowed))
    ]
    assert wrong == []


def test_the_runtime_is_thin_and_no_folder_of_the_generator_is_crowded():
    assert sum(len(path.read_text().splitlines()) for path in (ROOT / "runtime").rglob("*.py")) <= 5000
    folders = Counter(path.parent for path in (ROOT / "codegen").rglob("*.py"))
    assert max(folders.values()) <= 16


def test_every_package_is_installed():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = {".".join(("lie_dg", *name)) for name, path in modules().items() if path.stem == "__init__"}
    assert found == set(listed)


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
