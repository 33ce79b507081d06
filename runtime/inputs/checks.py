"""Tests of a start and of a problem's claims, made before each run with the values that it will use."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np

from ..._base.arrays import Floats, as_pairs
from ..._base.errors import ProblemError
from ..._evaluation.interpreter import TIME, Inputs, Program, RangeError, TooLargeError
from ..._evaluation.numerics import Values
from ..._evaluation.values import Setup, Start
from . import regularity
from .sampling import ROUNDING, States
from .screen import Screen
from .verdicts import explain, judge

#: A start within the first distance of its space is projected; beyond the second, with a notice.
_NEAR, _UNNOTICED = 1e-3, 1e-12
_SAMPLES, _SAMPLED_NUMBERS = 16, 4000
#: With time there are at least so many, unless their parameters would take more than so many numbers.
_TIMES, _PARAMETER_NUMBERS = 4, 4_000_000
_MASS_RATIO = 1e4


class MassNotice(str):
    """It concerns only a fixed step of a method that corrects the energy."""


class Checks:
    """`data` comes from `codegen.claims.checks_of`."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data, self._program = data, Program(data["program"])
        self._last: tuple[tuple[Setup, object, bytes], _Trial] | None = None
        self.timed: bool = data.get("timed", False)
        #: A start that has passed every test, the screen for others with its parameters, and their notices.
        self._passed: tuple[Start, Screen | None, list[str]] | None = None
        self._needs_trial = bool(data["indices"] or data["masses"] or any(c["root"] for c in data["claims"]))
        self._is_mechanical = bool(data.get("inertias"))

    def screen(self, start: Start) -> list[str] | None:
        """The notices of one start that plainly meets the claims, or None if it needs `admit`.

        The caller must see that it lies on its space, and that H is finite there.
        """
        if self._is_mechanical:
            return None
        if not self._needs_trial:
            return []
        if (passed := self._passed) is None:
            return None
        tried, screen, notices = passed
        if tried.span != start.span or not _same(tried.parameters, start.parameters):
            return None
        if screen is None:
            try:
                screen = Screen(self._data, self._program, tried.parameters, tried.span[0])
            except (LookupError, ArithmeticError, ValueError):
                self._passed = None
                return None
            self._passed = tried, screen, notices
        return notices if screen.passes(start.initial) else None

    def has_energy(self, start: Start) -> bool:
        """Whether H is finite at one start."""
        with suppress(TooLargeError, RangeError):
            return bool(np.isfinite(self._program.evaluate("energy", _inputs(start))[0]).all())
        return True

    def admit(self, start: Start, setup: Setup) -> tuple[Floats, list[str]]:
        """The states to run from, as (members or 1, state_size), and notices for the user."""
        states, notices, reasons = self.admit_many(start, setup)
        for member, reason in reasons.items():
            raise ProblemError(f"member {member}: {reason}")
        return states, notices

    def admit_many(self, start: Start, setup: Setup) -> tuple[Floats, list[str], dict[int, str]]:
        """The same, with the reason for each member that cannot run. A fault of all members is raised."""
        trial = self._trial(start, setup)
        return trial.states.copy(), list(trial.notices), dict(sorted(trial.reasons.items()))

    def report(self, start: Start, setup: Setup) -> list[tuple[str, str]]:
        """Each claim with how it was confirmed, then each notice. A false claim raises `ProblemError`."""
        trial = _Trial(self._data, self._program, start, setup, _SAMPLES)
        return [*trial.confirmed, *(("notice", notice) for notice in trial.notices)]

    def _trial(self, start: Start, setup: Setup) -> _Trial:
        parameters = _digest(start.parameters, start.varying), start.span
        key, last = (setup, parameters, _digest(start.initial, start.varying)), self._last
        if last is None or last[0] != key:
            # In a sweep over starts, the samples have already been passed with these parameters.
            sampled = last is not None and last[0][:2] == key[:2] and last[1].is_clean and not start.varying
            last = self._last = (
                key,
                _Trial(self._data, self._program, start, setup, 0 if sampled else _SAMPLES),
            )
            if not sampled and last[1].is_clean and not start.varying:
                self._passed = (
                    start,
                    None,
                    [n for n in last[1].notices if isinstance(n, MassNotice)],
                )
        return last[1]


def _inputs(start: Start) -> dict[tuple[str, str], Floats]:
    inputs = {TIME: np.full((1, 1), start.span[0], float)}
    for role, values in (("parameter", start.parameters), ("state", start.initial)):
        for name, value in values.items():
            value = as_pairs(value)
            value = np.moveaxis(value, 0, -1) if name in start.varying else value[..., None]
            inputs[role, name] = value.reshape(-1, value.shape[-1]) if role == "state" else value
    return inputs


def _same(old: Mapping[str, Floats], new: Mapping[str, Floats]) -> bool:
    return old is new or all(
        a.shape == new[n].shape and a.tobytes() == new[n].tobytes() for n, a in old.items()
    )


def _digest(values: Mapping[str, Floats], varying: set[str]) -> bytes:
    digest = hashlib.sha256()
    for name, value in values.items():
        digest.update(repr((value.shape, name in varying)).encode() + value.tobytes())
    return digest.digest()


class _Trial:
    """All tests of one start. Members leave the batch as they are refused."""

    def __init__(
        self, data: Mapping[str, Any], program: Program, start: Start, setup: Setup, samples: int
    ) -> None:
        self.program, self.setup, self.varying = program, setup, start.varying
        self.blame = partial(setup.blame, given=start.given)
        self.index_keys: Mapping[str, str] = data.get("index_keys", {})
        self.notices: list[str] = []
        self.confirmed: list[tuple[str, str]] = []
        self.reasons: dict[int, str] = {}
        self.members: Values = np.arange(start.members or 1)
        self.end = start.span[1] if data.get("timed") else None
        self.batch = States(
            program, data["factors"], _inputs(start), len(self.members), data.get("bounds", ())
        )
        self.refuse(start.faults)
        self.indices(data["indices"])
        try:
            for k, factor in enumerate(self.batch.places):
                # Dependent constraints have no projection, and are the likelier cause.
                for number, count in enumerate(data["inertias"]) if k == len(data["factors"]) else ():
                    self.regular(number, count, only=1)
                if not factor["flat"]:
                    self.place(k, factor)
        except TooLargeError:
            raise ProblemError(setup.locate("spaces: a constraint sums too many terms; shorten it")) from None
        if data.get("has_energy", True):
            self.energy()
        for k, count in enumerate(data.get("inertias", ())):
            self.regular(k, count)
        self.claims(data["claims"], samples)
        self.masses(data["masses"])
        self.states, first = start.states(), 0
        for name in start.initial:
            value = self.batch.inputs["state", name]
            self.states[self.members, first : first + len(value)] = value.T
            first += len(value)
        del self.batch

    def refuse(self, reasons: Mapping[int, str]) -> None:
        """Take these columns of the batch out."""
        if len(reasons) == self.batch.size and not self.reasons:
            raise ProblemError(next(iter(reasons.values())))
        self.reasons |= {int(self.members[column]): reason for column, reason in reasons.items()}
        if len(reasons) == self.batch.size:
            raise ProblemError(f"member {min(self.reasons)}: {self.reasons[min(self.reasons)]}")
        if reasons:
            kept = np.delete(np.arange(self.batch.size), list(reasons))
            self.members, self.batch = self.members[kept], self.batch.take(kept)

    def inputs_of(self, root: str) -> set[str]:
        """The variables and parameters that it reads."""
        nodes = (self.program.nodes[k] for k in self.program.needs(root))
        return {data[1] for op, data, _, _ in nodes if op == "source"}

    def indices(self, roots: list[str]) -> None:
        for root in roots:
            reads = self.program.reads(root)
            if not reads & self.varying:
                if reason := self.out_of_range(root, self.batch.take(slice(1)).inputs, {}):
                    raise ProblemError(reason)
                continue
            values = [self.batch.inputs["parameter", name] for name in reads & self.varying]
            table = np.concatenate([value.reshape(-1, value.shape[-1]) for value in values])
            _, firsts, kinds = np.unique(table, axis=1, return_index=True, return_inverse=True)
            found = [self.out_of_range(root, self.batch.take(slice(k, k + 1)).inputs, {}) for k in firsts]
            self.refuse({column: found[kind] for column, kind in enumerate(kinds.ravel()) if found[kind]})
        if roots:
            self.confirmed.append(("every index is in range", "for all values of its loops"))

    def out_of_range(self, root: str, inputs: Inputs, windows: Mapping[int, range]) -> str:
        """Why an index is wrong, if one is. Memory safety rests on this, so a large nest is done in parts."""
        try:
            self.program.evaluate(root, inputs, 4_000_000, windows)
        except RangeError as error:
            return self.setup.locate(error.under(self.index_keys.get(root, "")))
        except TooLargeError as error:
            span = error.span
            if len(span) < 2:
                return "an inner loop is over the limit of 4,000,000 terms; make it the outer one"
            for half in (span[: len(span) // 2], span[len(span) // 2 :]):
                if reason := self.out_of_range(root, inputs, {**windows, error.loop: half}):
                    return reason
        return ""

    def place(self, k: int, factor: Mapping[str, Any]) -> None:
        """Put the start of one factor on its space."""
        name, space, defect = factor["names"][0], factor["space"], self.batch.defect(k)
        left = self.batch.project(k, np.where(defect <= _NEAR, defect, np.inf))
        wrong = (defect > _NEAR) | (left > _UNNOTICED)
        reasons = {}
        for column in np.flatnonzero(wrong.any(axis=0)):
            site = wrong[:, column].argmax()
            rule, distance = factor.get("rule"), defect[site, column]
            which = " or ".join(
                one + f"[{site}]" * factor["family"] for one in factor["names"][: 2 if rule else 1]
            )
            how = (
                f"by {distance:.3g}"
                if np.isfinite(distance)
                else "(its determinant or its normals are wrong)"
            )
            cause = f"the start of {which} is off {space} {how}; give a point on it, to within {_NEAR:g}"
            cause += f". Here {rule}" * bool(rule)
            reasons[int(column)] = self.blame(f"initial: {name}: {cause}", factor["names"])
        largest = defect[:, ~wrong.any(axis=0)].max(initial=0)
        self.refuse(reasons)
        if largest > _UNNOTICED:
            self.notices.append(f"initial: {name} was {largest:.2g} off {space}, and is projected onto it")
        detail = "to rounding" if largest <= ROUNDING else f"after a projection by {largest:.2g}"
        self.confirmed.append((f"{name} starts on {space}", detail))

    def energy(self) -> None:
        try:
            energies = self.batch.evaluate("energy", lambda results: results[0][0])
        except TooLargeError:
            return  # The kernel reports it at the first step.
        cause = "the start is outside the domain of H, which is NaN or infinite there; move the start"
        reason = self.blame(f"hamiltonian: {cause}", self.inputs_of("energy"))
        self.refuse(dict.fromkeys(np.flatnonzero(~np.isfinite(energies)).tolist(), reason))
        self.confirmed.append(("H is finite at the start", f"H = {energies[np.isfinite(energies)][0]:.16g}"))

    def regular(self, k: int, count: int, only: int = 0) -> None:
        with suppress(TooLargeError):
            found = self.batch.evaluate(f"inertia {k}", partial(regularity.cause, count))
            about = self.inputs_of(f"inertia {k}")
            wrong = np.flatnonzero(found == only if only else found).tolist()
            self.refuse({k: self.blame(regularity.CAUSES[found[k]], about) for k in wrong})
            self.confirmed += [] if only else [("the accelerations are determined", "at the start")]

    def claims(self, claims: list[Mapping[str, Any]], most: int) -> None:
        reasons: dict[int, str] = {}
        notices = len(self.notices)
        if any(claim["root"] for claim in claims):
            count = max(
                _SAMPLED_NUMBERS // (self.batch.size * self.batch.numbers), 1 if self.end is None else _TIMES
            )
            varying = sum(
                self.batch.inputs.get(("parameter", name), np.empty(0)).size for name in self.varying
            )
            count = min(count, max(_PARAMETER_NUMBERS // (varying + 1), 1), most)
            states, valid = self.batch.around(count, self.end)
            with suppress(TooLargeError):
                valid &= np.isfinite(states.evaluate("energy", lambda results: results[0][0]))
        for claim in claims:
            detail = self.test(claim, states, valid, reasons) if claim["root"] else "by construction"
            if detail:
                self.confirmed.append((claim["claim"], detail))
        self.is_clean = not reasons and len(self.notices) == notices
        self.refuse(reasons)

    def test(self, claim: Mapping[str, Any], states: States, valid: Values, reasons: dict[int, str]) -> str:
        """How the claim was confirmed, if it was. `states` has each start followed by its samples."""
        try:
            verdicts = judge(claim, states)
        except TooLargeError:
            self.notices.append(
                f"at this size it is not tested that {claim['claim']}; check a smaller system"
            )
            return ""
        shared = not self.program.reads(claim["root"]) & self.varying
        for column in np.flatnonzero((verdicts[0] >= 0) & valid):
            member, sample = divmod(int(column), states.size // self.batch.size)
            if member not in reasons:
                where = "at a sampled state" if sample else "at the start"
                if self.program.reads_time(claim["root"]):
                    where += f" (t = {states.inputs[TIME][0, column % states.inputs[TIME].shape[1]]:.6g})"
                message = explain(claim, verdicts[:, column], where)
                if claim["kind"] == "notice":
                    self.notices.append(message)
                    return ""
                message = self.blame(message, self.program.reads(claim["root"]), key=claim["key"])
                if shared:
                    raise ProblemError(message)
                reasons[member] = message
        detail = f"at the start and {valid.sum() - self.batch.size} sampled states"
        detail += f" up to t = {self.end:g}" if self.program.reads_time(claim["root"]) else ""
        miss = verdicts[3, valid].max(initial=0)
        return f"{detail}, to {miss:.0e} of its terms" if miss else detail

    def masses(self, roots: list[str]) -> None:
        def ratio(results: list[Values]) -> Values:
            sizes = np.abs(np.concatenate([result.ravel() for result in results]))
            sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
            return np.array([sizes.max() / sizes.min() if len(sizes) else 1.0])

        try:
            spread = max((self.batch.take(slice(1)).evaluate(root, ratio)[0] for root in roots), default=1)
        except TooLargeError:
            return
        if spread > _MASS_RATIO:
            self.notices.append(
                MassNotice(
                    f"the masses differ by a factor of {spread:.1e} and there is no `metric`, so at a fixed "
                    "step the correction may cost the lighter parts their accuracy; write `metric: auto`"
                )
            )
