"""`grad(f, x)`: the derivative of f by the stored numbers of x."""

from __future__ import annotations

from ..graph import arrays, matrix, real
from ..graph.matrix import Array
from ..graph.node import Node, make, walk
from ..graph.reverse import Gradient
from .scope import Ledger
from .tree import RefusalError


def gradient(f: Node, x: Array, ledger: Ledger) -> Array:
    """The gradient in the shape of x, or a stand-in that depends on the same things."""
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
    if not ledger.differentiate:
        ledger.has_stand_ins = True
        return matrix.each(lambda node: make("gradient", "real", f, node), x)
    wanted = set(x.flat)
    sources = dict.fromkeys(node.args[0] for node in x.flat if node.op == "load")
    loads = wanted.union(node for node in nodes if node.op == "load" and node.args[0] in sources)
    # Two loads may be one entry at run time, unless they are one site's or all positions are constant.
    local = loads == wanted and all(node.free <= f.free for node in wanted)
    if not sources or local or all(node.args[1].op == "integer" for node in loads):
        return matrix.each(Gradient([(f, real.ONE)], wanted, f.free).by_real, x)
    sweep = Gradient([(f, real.ONE)], sources, f.free)
    by_source = {source: sweep.by_array(source, ledger.sizes[source.data[1]]) for source in sources}
    return matrix.each(lambda node: arrays.load(by_source[node.args[0]], node.args[1]), x)
