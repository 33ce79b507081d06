"""`grad`, `jacobian` and `curl`: derivatives of f by the stored numbers of x."""

from __future__ import annotations

from ...graph import arrays, complex_matrix, complexes, matrix, real
from ...graph.derivatives.reverse import Gradient
from ...graph.matrix import Array
from ...graph.node import Node, make, walk
from ...graph.overflow import tamed
from ..syntax.tree import RefusalError
from .ledger import Ledger
from .values import check_size, real_only, vector


def gradient(f: Node, x: Array, ledger: Ledger) -> Array:
    """The gradient in the shape of x, or a stand-in that depends on the same things.

    By a complex x it is df/d real(x) + i df/d imag(x).
    """
    if complex_matrix.is_complex(x):
        f = real_only(matrix.array(f), "f in a derivative by a complex variable").item()
        return complex_matrix.from_pairs(gradient(f, complex_matrix.to_pairs(x), ledger))
    if complexes.is_complex(f):
        return complex_matrix.join(*(gradient(part, x, ledger) for part in f.args))
    for node in x.flat:
        if node.op != "placeholder" and not (
            node.op == "load" and node.args[0].op == "source" and node.varies
        ):
            raise RefusalError("grad(f, x) differentiates by a variable; give one, or some of its entries")
    nodes = walk([f])
    if any(node.op == "sum" and node.args[0] in f.free for node in nodes):
        remedy = "write that sum out in place of its name"
        raise RefusalError(f"in grad(f, x), f mixes a site with a sum from `define`; {remedy}")
    ledger.spend(len(nodes))
    # A function of a definition's argument may give a parameter or a start, where a stand-in will not do.
    at_once = ledger.arguments.issuperset(x.flat) and all(node.op != "gradient" for node in nodes)
    if not (ledger.differentiate or at_once):
        ledger.has_stand_ins = True
        return matrix.each(lambda node: make("gradient", "real", f, node), x)
    # Saved runs know a problem by its first reading, so a formula is tamed in the second.
    (tame,) = tamed([f])
    ledger.has_stand_ins |= tame is not f
    f, wanted = tame if ledger.differentiate else f, set(x.flat)
    sources = dict.fromkeys(node.args[0] for node in x.flat if node.op == "load")
    loads = wanted.union(node for node in nodes if node.op == "load" and node.args[0] in sources)
    # Two loads may be one entry at run time, unless they are one site's or all positions are constant.
    local = loads == wanted and all(node.free <= f.free for node in wanted)
    if not sources or local or all(node.args[1].op == "integer" for node in loads):
        return matrix.each(Gradient([(f, real.ONE)], wanted, f.free).by_real, x)
    sweep = Gradient([(f, real.ONE)], sources, f.free)
    by_source = {source: sweep.by_array(source, ledger.sizes[source.data[1]]) for source in sources}
    return matrix.each(lambda node: arrays.load(by_source[node.args[0]], node.args[1]), x)


def jacobian(f: Array, x: Array, ledger: Ledger) -> Array:
    """A row for each entry of f, and a column for each of x. An axis is left out for a number."""
    rows, columns = vector(f, "f in jacobian(f, x)"), vector(x, "x in jacobian(f, x)")
    check_size(len(rows), len(columns))
    found = matrix.array([gradient(entry, columns, ledger) for entry in rows])
    return found.reshape(rows.shape[: f.ndim] + columns.shape[: x.ndim])


def curl(f: Array, x: Array, ledger: Ledger) -> Array:
    """In the plane it is a number."""
    size = 2 if x.size == 2 else 3
    slope = jacobian(vector(f, "f in curl(f, x)", size), vector(x, "x in curl(f, x)", size), ledger)
    spin = complex_matrix.linear(lambda part: part - part.T, slope)
    return matrix.array(spin[1, 0] if size == 2 else [spin[2, 1], spin[0, 2], spin[1, 0]])
