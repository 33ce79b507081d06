"""Rewrites that bring a routine's graph close to the machine, before it is scheduled."""

from __future__ import annotations

from collections.abc import Sequence

from ..graph import arrays, index, real, samples
from ..graph.node import Node, make, walk
from ..graph.rewrite import substitute
from .storage import Storage

#: From this length on, an array of constants that a loop reads is kept whole, and not gathered at each call.
_BLOCK = 32


def without_slopes(writes: Sequence[Node]) -> list[Node]:
    """Drop what was there only to be differentiated."""
    return substitute(writes, {node: real.ZERO for node in walk(writes) if node.op == "as_slope"})


def stored_tables(writes: Sequence[Node], storage: Storage) -> list[Node]:
    """Read each table of samples from its place in the workspace."""
    tables = [node for node in walk(writes) if node.op == "table"]
    for table in tables:
        if table not in storage.tables:
            storage.tables[table] = storage.table_room
            storage.table_room = index.combine("iadd", storage.table_room, samples.room(table))
    return substitute(writes, {table: make("stored", "array", storage.tables[table]) for table in tables})


def made_tables(storage: Storage) -> list[Node]:
    """For each table, a number that can be known only once the table is filled in."""
    done: dict[Node, Node] = {}
    for table, offset in storage.tables.items():
        parts = substitute(table.args, done)
        done[table] = make(
            "tabulate", "array", offset, *map(arrays.size_of, parts), *parts, data=table.data[:2]
        )
    return [make("knot", "real", table, real.ZERO) for table in done.values()]


def _blocks(writes: Sequence[Node], storage: Storage, adding: bool) -> list[Node]:
    """Let loops read each long array of constants from a run of places in the workspace."""

    def is_block(node: Node) -> bool:
        if node.op != "load" or not node.args[1].free or (array := node.args[0]).varies or array.free:
            return False
        size = arrays.size_of(array) if array.op in ("pack", "scatter", "solve") else None
        return size is not None and size.op == "integer" and size.data >= _BLOCK

    found = {}
    for node in filter(
        is_block, walk(writes, lambda node: (node.varies or bool(node.free)) and not is_block(node))
    ):
        array, at = node.args
        if adding and array not in storage.blocks:
            storage.blocks[array] = len(storage.constants)
            for k in range(arrays.size_of(array).data):
                # An entry that is read by itself has a place of its own, so these are marked.
                storage.constants[make("load", "real", array, index.integer(k), data="block")] = len(
                    storage.constants
                )
        if array in storage.blocks:
            found[node] = arrays.load(make("constants", "array", data=storage.blocks[array]), at)
    return substitute(writes, found)


def hoist(writes: Sequence[Node], storage: Storage, adding: bool) -> list[Node]:
    """Replace what depends on parameters alone by a constant that is computed once a run.

    The fallback solvers may join a workspace that is prepared already, so they are not `adding` constants.
    """

    writes = _blocks(writes, storage, adding)

    def is_constant(node: Node) -> bool:
        if not adding:
            return node in storage.constants
        return node.kind == "real" and not (node.varies or node.free or node.op in ("number", "scale"))

    found = [node for node in walk(writes, lambda node: not is_constant(node)) if is_constant(node)]
    slots = {node: storage.constants.setdefault(node, len(storage.constants)) for node in found}
    return substitute(writes, {node: make("constant", "real", data=slot) for node, slot in slots.items()})


def prepared(storage: Storage) -> list[Node]:
    """The writes of all that was hoisted."""
    writes = [arrays.write(slot, node) for node, slot in storage.constants.items() if node.data != "block"]
    for array, first in storage.blocks.items():
        k = index.loop(0, arrays.size_of(array))
        writes.append(arrays.write(index.combine("iadd", k, first), arrays.load(array, k), [k]))
    return writes


def address(writes: Sequence[Node], storage: Storage) -> list[Node]:
    """Give each read of a source its place in the one array of that role, and note the index checks."""
    done: dict[Node, Node] = {}
    for node in walk(writes):
        args = [done[arg] for arg in node.args]
        if node.op in ("load", "iload") and args[0].op == "source" and args[0].data[1]:
            role, name = args[0].data
            if node.op == "iload":
                storage.whole.add(name)
            (offset,) = address([storage.offset(args[0])], storage)
            args = [arrays.source(role, ""), index.combine("iadd", offset, args[1])]
        elif node.op == "checked":
            storage.checks[node] = None
        done[node] = make(node.op, node.kind, *args, data=node.data)
    return [done[item] for item in writes]
