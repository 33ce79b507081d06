"""The two spellings of a formula's statements: Cython for a module, and C for a library in the cache."""

from __future__ import annotations

from collections.abc import Sequence

#: Begins the name of each generated function that the solver calls.
PREFIX = "formula_"


class Cython:
    #: What a member of the workspace is read from, and what ends a statement and a block.
    workspace = "w."
    stop = ""
    block_end: tuple[str, ...] = ()

    def name(self, ours: str) -> str:
        """A function or a type of templates/c."""
        return ours

    def constant(self, ours: str) -> str:
        return ours

    def call(self, function: str, *arguments: object) -> str:
        return f"{self.name(function)}({', '.join(map(str, arguments))})"

    def loop(self, index: str, start: str, stop: str) -> str:
        return f"for {index} in range({stop if start == '0' else f'{start}, {stop}'}):"

    def leave_unless(self, condition: str) -> list[str]:
        return [f"if not {condition}:", "    break"]

    def declare(self, kind: str, names: Sequence[str]) -> str:
        return f"cdef {kind} {', '.join(names)}"

    def loop_index(self, name: str) -> list[str]:
        """Its declaration, where a loop needs one."""
        return [self.declare("Py_ssize_t", [name])]

    def array(self, name: str, start: str) -> str:
        return f"cdef real* {name} = {start}"

    def branch(self, flag: str, is_set: bool) -> str:
        return f"if {'' if is_set else 'not '}{flag}:"

    def either_array(self, flag: str, if_set: str, otherwise: str) -> str:
        return f"<Input>({if_set}) if {flag} else <Input>({otherwise})"


class C(Cython):
    workspace = "w->"
    stop = ";"
    block_end = ("}",)

    def name(self, ours: str) -> str:
        return f"ldg_{ours}"

    def constant(self, ours: str) -> str:
        return f"LDG_{ours}"

    def loop(self, index: str, start: str, stop: str) -> str:
        # The end is read once, as Python reads it.
        return (
            f"for (Py_ssize_t {index} = {start}, stop_{index} = {stop}; {index} < stop_{index}; {index}++) {{"
        )

    def leave_unless(self, condition: str) -> list[str]:
        return [f"if (!{condition}) break;"]

    def declare(self, kind: str, names: Sequence[str]) -> str:
        return f"{kind if kind == 'Py_ssize_t' else self.name(kind)} {', '.join(names)};"

    def loop_index(self, name: str) -> list[str]:
        return []

    def array(self, name: str, start: str) -> str:
        return f"{self.name('real')} *{name} = {start};"

    def branch(self, flag: str, is_set: bool) -> str:
        return f"if ({'' if is_set else '!'}{flag}) {{"

    def either_array(self, flag: str, if_set: str, otherwise: str) -> str:
        return f"{flag} ? {if_set} : {otherwise}"


Dialect = Cython
