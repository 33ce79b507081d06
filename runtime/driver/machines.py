"""Machines that are kept between runs, since opening one takes longer than a short run."""

from __future__ import annotations

from collections.abc import Mapping

from ..._base.arrays import Floats
from ..kernel.interface import Kernel, Machine
from .request import layout_of

#: The most numbers in the record and the parameters of a machine that is kept.
_SMALL = 20_000


class Lease:
    """A machine for one run at a time, and the layout of its rows."""

    def __init__(self, problem: str, kernel: Kernel, parameters: Mapping[str, Floats]) -> None:
        self.kernel, self.parameters = kernel, parameters
        self.machine = Machine(kernel, {name: value[None] for name, value in parameters.items()})
        self.layout = layout_of(problem, kernel, self.machine)
        self.is_small = self.machine.record_size + sum(v.size for v in parameters.values()) <= _SMALL

    def takes(self, parameters: Mapping[str, Floats]) -> bool:
        """Change to these parameters, unless they need other memory."""
        for entry in self.kernel.description["parameters"]:
            old, new = self.parameters[entry["name"]], parameters[entry["name"]]
            if old.shape != new.shape or (entry["whole"] and old.tobytes() != new.tobytes()):
                return False
        self.machine.set_parameters({name: value[None] for name, value in parameters.items()})
        self.parameters = parameters
        return True


class Machines:
    """Those of one kernel. Threads may share it."""

    def __init__(self, problem: str, kernel: Kernel) -> None:
        self._problem, self._kernel = problem, kernel
        self._spare: list[Lease] = []

    def take(self, parameters: Mapping[str, Floats]) -> Lease:
        try:
            lease = self._spare.pop()
        except IndexError:
            return Lease(self._problem, self._kernel, parameters)
        if lease.parameters is parameters or lease.takes(parameters):
            return lease
        return Lease(self._problem, self._kernel, parameters)

    def give_back(self, lease: Lease) -> None:
        """Not after an interrupt, which may have halted the machine for good."""
        if lease.is_small:
            self._spare.append(lease)
