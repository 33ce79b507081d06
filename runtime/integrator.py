"""The integrator: a compiled kernel together with its problem's values."""

from __future__ import annotations

import dataclasses
import math
import warnings
from collections.abc import Mapping
from functools import cached_property
from types import ModuleType
from typing import TYPE_CHECKING, Any, TextIO

from numpy.typing import ArrayLike

from .._base.arguments import plain_name
from .._base.arrays import Floats
from .._base.errors import Notice, ProblemError
from .._base.files import PathLike
from .._base.progress import Progress
from .._evaluation.values import Setup, Start
from .._results.contents import Origin
from .._results.solution import Ensemble, Solution
from .driver.machines import Machines
from .driver.request import Request
from .driver.solve import solve
from .inputs.checks import Checks, MassNotice
from .inputs.sampling import ROUNDING
from .kernel import atol as absolute
from .kernel.contract import INTERFACE
from .kernel.plan import DEFAULT_METHOD, HIGH_ORDER, USUAL_TOLERANCE, plan_of, settle
from .toolchain.kernels import Kernels, from_module

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .driver.resume import Saved

Values = Mapping[str, ArrayLike]
#: A larger start takes longer to step than to check.
_FEW = 1000


@dataclasses.dataclass
class _Admitted:
    """A start that has passed the problem's checks."""

    start: Start
    states: Floats
    notices: list[str]
    refusals: Mapping[int, str]
    defaults: Mapping[str, Any]


class Integrator:
    """One problem and one method, compiled. Make it with `lie_dg.build`, or from a generated module.

    It holds no state of a run, so it may be pickled, and used from several threads at once.
    """

    def __init__(
        self, kernel: ModuleType | Kernels, setup: Setup | None = None, _default: Kernels | None = None
    ) -> None:
        # Where nobody named a method, `_default` is the one for a run with neither a step nor a tolerance.
        self._default_kernels = _default
        self._kernels = kernel if isinstance(kernel, Kernels) else from_module(kernel)
        self._description = self._kernels.single.description
        attached = self._description["attached"]
        if setup is None and "setup" not in attached:
            raise ProblemError("this module holds no start; import one that `lie-dg generate` wrote")
        self._setup = Setup.from_json(attached["setup"]) if setup is None else setup
        self._checks = Checks(attached["checks"])
        self._timed = self._checks.timed or self._setup.reads_time
        self._machines = Machines(self.problem, self._kernels.single)
        self._usual: _Admitted | None = None

    @property
    def problem(self) -> str:
        """The name of the problem."""
        return self._setup.name

    @property
    def method(self) -> str:
        """The name of the method."""
        return str(self._description["method"]["name"])

    def __repr__(self) -> str:
        method, columns = self._description["method"], self._description["columns"]
        state = ", ".join(f"{c['name']} in {c['space']}" for c in columns if c["role"] == "variable")
        return f"<Integrator of {self.problem} by {self.method} (order {method['order']}): {state}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Integrator, (self._kernels, self._setup, self._default_kernels)

    @cached_property
    def _default(self) -> Integrator:
        assert self._default_kernels is not None
        return Integrator(self._default_kernels, self._setup)

    def _for_run(self, given: Mapping[str, Any], resume: Any) -> Integrator:
        """The integrator with the method that this run takes."""
        if self._default_kernels is None:
            return self
        if resume is not None:
            from .driver.resume import method_of

            return self._default if method_of(resume) == DEFAULT_METHOD else self
        stepping = (given[key] is not None or key in self._setup.run_keys for key in ("step", "tolerance"))
        return self if any(stepping) else self._default

    def solve(
        self,
        *,
        step: float | None = None,
        until: float | None = None,
        steps: int | None = None,
        start: float | None = None,
        every: int | None = None,
        at: ArrayLike | None = None,
        tolerance: float | None = None,
        atol: float | Values | None = None,
        max_step: float | None = None,
        solver: str | None = None,
        parameters: Values | None = None,
        initial: Values | None = None,
        progress: Progress = None,
        output: PathLike | TextIO | None = None,
        resume: PathLike | Solution | None = None,
    ) -> Solution:
        """Integrate from `start` (0) to `until`, or for `steps` steps. The problem's `run` gives defaults.

        Args:
            step: The length of a step. With `tolerance`, only a first guess.
            every: Keep the first state, each k-th and the last.
            at: Keep exactly these times instead.
            tolerance: Choose the steps to meet it, none longer than `max_step`. From order 8 up it is 1e-12
                where there is no step.
            atol: An error too small to matter: one number, or by variable. 0 asks for relative accuracy in
                every entry. The default comes from the motion.
            solver: "auto" (the default), "newton" or "fixed_point".
            parameters: Values that replace the problem's, by name; `initial` does the same for the start.
            progress: Whether to show a bar, or a function of the fraction done. By default long runs in a
                terminal or a notebook show one.
            output: A `.npz` or `.csv` path, or a text stream, that takes the rows as they come.
            resume: A saved run to continue, or its path.

        Raises:
            StepError: A step failed. Its `solution` is the run so far, as is that of a KeyboardInterrupt.
        """
        given: dict[str, Any] = dict(step=step, until=until, steps=steps, start=start, every=every, at=at)
        given |= dict(tolerance=tolerance, atol=atol, max_step=max_step, solver=solver)
        chosen = self._for_run(given, resume)
        request, _ = chosen._request(given, parameters, initial, progress, output, resume, many=False)
        return solve(chosen._machines, request)

    def solve_many(
        self,
        *,
        step: float | None = None,
        until: float | None = None,
        steps: int | None = None,
        start: float | None = None,
        every: int | None = None,
        at: ArrayLike | None = None,
        tolerance: float | None = None,
        atol: float | Values | None = None,
        max_step: float | None = None,
        solver: str | None = None,
        parameters: Values | None = None,
        initial: Values | None = None,
        progress: Progress = None,
        output: PathLike | TextIO | None = None,
        resume: PathLike | Solution | None = None,
        threads: int | None = None,
        executor: Executor | Any = None,
    ) -> Ensemble:
        """Like `solve`, for many members. A value with one more leading axis varies by member.

        A member that fails is marked in the result's `ok` and `reasons`, and spoils no other.

        Args:
            threads: How many threads to use. The default is one for each CPU.
            executor: A `dask.distributed.Client` or a `concurrent.futures` executor, in place of threads.
        """
        from .driver import ensemble

        given: dict[str, Any] = dict(step=step, until=until, steps=steps, start=start, every=every, at=at)
        given |= dict(tolerance=tolerance, atol=atol, max_step=max_step, solver=solver)
        chosen = self._for_run(given, resume)
        request, admitted = chosen._request(given, parameters, initial, progress, output, resume, many=True)
        varying = frozenset(admitted.start.varying)
        return ensemble.solve(chosen._kernels, request, varying, admitted.refusals, threads, executor)

    def _request(
        self,
        given: Mapping[str, Any],
        parameters: Values | None,
        initial: Values | None,
        progress: Progress,
        output: Any,
        resume: Any,
        many: bool,
    ) -> tuple[Request, _Admitted]:
        parameters, initial = _by_name("parameters", parameters), _by_name("initial", initial)
        attached, saved = self._description["attached"], None
        if resume is not None:
            from .driver.resume import Saved

            saved = Saved(resume, self._description, many)
            parameters, initial = saved.values("parameters", parameters), saved.values("initial", initial)
        span = self._span(given, parameters, saved) if self._timed else None
        if many or parameters or initial:
            admitted = self._admit(parameters, initial, many, span)
        elif (usual := self._usual) and span in (None, usual.start.span):
            # Checking the problem's own values again would take longer than a short run.
            admitted = usual
        else:
            admitted = self._usual = self._admit({}, {}, many, span)
        settled = self._settled(given, admitted.defaults, saved)
        plan, start = plan_of(settled), admitted.start
        if "atol" in settled:
            plan.atol = self._atol(settled["atol"], start, given["atol"] is None and saved is None)
        values = start.parameters, start.initial, (*parameters, *initial)
        origin = Origin(attached["structure"], settled, *values, formulas=attached.get("formulas"))
        if saved is not None:
            saved.check(origin, plan)
            saved.check_problem(origin, start.varying, plan.until, self.solve)
            origin = saved.continued(origin)
            plan = dataclasses.replace(plan, passed=origin.passed)
        euclidean = self._description["method"]["keeps_energy"] and not plan.adaptive
        for notice in admitted.notices:
            if euclidean or not isinstance(notice, MassNotice):
                warnings.warn(str(notice), Notice, stacklevel=3)
        for notice in () if plan.adaptive else self._description.get("fixed_step_notices", ()):
            warnings.warn(notice, Notice, stacklevel=3)
        is_named = self._default_kernels is None
        return Request(
            self.problem, origin, plan, admitted.states, progress, output, saved, is_named
        ), admitted

    def _atol(self, given: float | Mapping[str, Any], start: Start, is_default: bool) -> Floats:
        if self._description["interface"] < INTERFACE:
            raise ProblemError("atol: this module was written by a lie-dg that had none; generate it again")
        variables = {
            name: (value.shape[name in start.varying :], value.dtype.kind == "c")
            for name, value in start.initial.items()
        }
        try:
            return absolute.by_entry(given, variables)
        except ProblemError as error:
            if not is_default:
                raise
            raise ProblemError(self._setup.locate(f"run: {error}")) from None

    def _settled(
        self, given: Mapping[str, Any], defaults: Mapping[str, Any], saved: Saved | None
    ) -> dict[str, Any]:
        settled = settle(given, defaults) if saved is None else saved.options(given)
        if self._description["method"]["order"] >= HIGH_ORDER and "step" not in settled:
            settled.setdefault("tolerance", USUAL_TOLERANCE)
        return settled

    def _span(self, given: Mapping[str, Any], parameters: Values, saved: Saved | None) -> tuple[float, float]:
        """The times between which the claims are tested."""
        start = (settle(given, {}) if saved is None else saved.options(given)).get("start", 0.0)
        plan = plan_of(self._settled(given, self._setup.run_defaults(parameters, start), saved))
        return start, plan.until if math.isfinite(plan.until) else start + plan.sign * max(abs(start), 1.0)

    def _admit(
        self, parameters: Values, initial: Values, many: bool, span: tuple[float, float] | None
    ) -> _Admitted:
        start = self._setup.resolve(parameters, initial, many, span)
        refusals: Mapping[int, str] = {}
        if many:
            states, notices, refusals = self._checks.admit_many(start, self._setup)
        else:
            states, notices = self._screen(start) or self._checks.admit(start, self._setup)
        defaults = self._setup.run_defaults(start.parameters, start.span[0])
        return _Admitted(start, states, notices, refusals, defaults)

    def _screen(self, start: Start) -> tuple[Floats, list[str]] | None:
        """What the full checks would give, if the start plainly passes them."""
        if (notices := self._checks.screen(start)) is None or sum(
            v.size for v in start.initial.values()
        ) > _FEW:
            return None
        lease, states = self._machines.take(start.parameters), start.states()
        energy, distance = lease.machine.measure(states, start.span[0])
        self._machines.give_back(lease)
        return (states, notices) if math.isfinite(energy) and distance <= ROUNDING / 2 else None


def _is_name(name: object) -> bool:
    """A text, or a SymPy object."""
    return isinstance(name, str) or hasattr(name, "free_symbols")


def _by_name(role: str, values: Values | None) -> dict[str, Any]:
    if values is None:
        return {}
    if not isinstance(values, Mapping) or not all(map(_is_name, values)):
        raise ProblemError(f"{role}: expected a dict from names to values, not {values!r:.60}")
    return {
        name if type(name) is str and name.isascii() and name.isidentifier() else plain_name(name): value
        for name, value in values.items()
    }
