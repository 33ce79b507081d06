"""What one reading of a problem learns as it goes."""

from __future__ import annotations

from dataclasses import dataclass, field

from ...graph.node import Node
from ..syntax import limits
from ..syntax.tree import RefusalError


@dataclass
class Ledger:
    #: Whether `grad` is taken, which imports SymPy, or only given a stand-in.
    #: Large products become loops only then too, since a saved run knows its problem by the first reading.
    differentiate: bool = False
    #: Parameters that are read row by row in a loop, that are used as a whole, and that enter an index.
    looped: set[str] = field(default_factory=set)
    fixed: set[str] = field(default_factory=set)
    whole: set[str] = field(default_factory=set)
    #: Every name of the problem, and the stored length of each variable.
    declared: set[str] = field(default_factory=set)
    sizes: dict[str, Node] = field(default_factory=dict)
    #: For each position, its velocity.
    rates: dict[str, str] = field(default_factory=dict)
    #: Those of the definitions that take arguments.
    functions: set[str] = field(default_factory=set)
    #: For the knots and values of each table: the key, the function, their two spellings, and the columns.
    tables: dict[tuple[Node, Node], tuple[str, str, str, str, int]] = field(default_factory=dict)
    #: What stands for the arguments that a defined function is differentiated by.
    arguments: set[Node] = field(default_factory=set)
    #: The imaginary parts of what must be real, each after its key.
    imaginary: list[tuple[str, Node]] = field(default_factory=list)
    has_stand_ins: bool = False
    #: How many conditions on a loop's index could not guard the indices under them.
    loose_guards: int = 0
    operations: int = 0

    def spend(self, operations: int) -> None:
        self.operations += operations
        # The second reading goes over some lists twice.
        if self.operations > limits.OPERATIONS * (1 + 3 * self.differentiate):
            cause = f"the problem is over the limit of {limits.OPERATIONS:,} operations"
            raise RefusalError(f"{cause}; write repeated parts as a sum over a family such as R^N")
