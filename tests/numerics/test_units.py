"""Neither units, nor the origin, nor the zero of energy enter adaptive steps or automatic weights."""

import numpy as np
import pytest
from scalable import STARTS, SYSTEMS, UNITS
from witnesses import ENDS, EPS, by_scipy

slow = pytest.mark.slow
UNTIL, SHIFT, LEVEL = 12, 1e6, 1e3
#: A quarter of those that the manual lets each step err by.
ROUNDINGS = 4


class Trial:
    def __init__(self, name, seed, start):
        self.system, self.random = SYSTEMS[name], np.random.default_rng(seed)
        self.parameters, self.initial = self.system.draw(self.random, start)
        x = np.concatenate([np.ravel(value) for value in self.initial.values()])
        path = by_scipy(
            lambda x: self.system.rates(x, **self.parameters),
            x,
            UNTIL,
            t_eval=np.linspace(0, UNTIL, 20),
            atol=1e-22,
        )
        #: Errors are shares of how far the state moves.
        self.truth, self.reach = path[-1], np.ptp(path, axis=0).max()

    def other_units(self):
        return dict(zip("LMT", 10.0 ** self.random.integers(-20, 21, 3), strict=True))

    def run(self, integrator, units=(), step=None, **options):
        """The error, and the statistics."""
        units = UNITS | dict(units)
        scales = {name: self.system.stored(name, units) for name in self.initial}
        run = integrator.solve(
            until=UNTIL * units["T"],
            step=step and step * units["T"],
            parameters=self.parameters | units,
            initial={name: self.initial[name] * factor + offset for name, (factor, offset) in scales.items()},
            every=ENDS,
            **options,
        )
        end = [np.ravel((run[name][-1] - offset) / factor) for name, (factor, offset) in scales.items()]
        return np.abs(np.concatenate(end) - self.truth).max() / self.reach, run.stats


@pytest.mark.parametrize("start", STARTS)
@pytest.mark.parametrize(
    ("name", "method"),
    [
        *((name, "gonzalez8") for name in ("flat", "sphere", "family")),
        *(pytest.param(name, "gonzalez8", marks=slow) for name in ("damped", "group")),
        *(
            pytest.param(name, method, marks=slow)
            for name in SYSTEMS
            for method in ("gonzalez4", "gonzalez16", "ambient16")
        ),
    ],
)
def test_adaptive_steps_ignore_units_origin_and_level(name, method, start):
    integrator, tolerance = SYSTEMS[name].integrator(method), 1e-8
    for seed in range(4):
        trial = Trial(name, seed, start)
        usual, stats = trial.run(integrator, tolerance=tolerance)
        assert usual < 100 * tolerance
        for units in (trial.other_units(), trial.other_units(), {"shift": SHIFT}, {"level": LEVEL}):
            error, other = trial.run(integrator, units, tolerance=tolerance)
            rounding = ROUNDINGS * EPS * max(units.get("shift", 0), 1) / trial.reach * stats["steps"]
            assert error < max(3 * usual, tolerance) + rounding, (seed, units)
            assert other["steps"] <= 1.15 * stats["steps"] + 3, (seed, units)
            if set(units) == set("LMT"):
                assert other["steps"] >= stats["steps"] / 1.15 - 3, (seed, units)


@pytest.mark.parametrize(
    ("name", "method", "order"),
    [
        ("flat", "gonzalez8", 8),
        *(
            pytest.param(name, method, order, marks=slow)
            for name in SYSTEMS
            for method, order in (("gonzalez4", 4), ("gonzalez16", 16), ("ambient16", 16))
        ),
        pytest.param("flat", "gonzalez", 2, marks=slow),
        pytest.param("group", "gonzalez8", 8, marks=slow),
    ],
)
def test_the_error_falls_with_the_tolerance(name, method, order):
    integrator, trial, errors = SYSTEMS[name].integrator(method), Trial(name, 7, "moving"), []
    tolerances = 10.0 ** np.arange(-4, -11 if order == 2 else -14, -1)
    for tolerance in tolerances:
        error, stats = trial.run(integrator, tolerance=tolerance)
        assert error < 100 * tolerance + 1e-12, tolerance
        assert order < 8 or stats["rejected"] <= max(1, stats["steps"] / 10), tolerance
        errors.append(error)
    # Near rounding there is nothing left to fall. At order 16, a loose tolerance leaves the step to its cost.
    clear = np.array(errors) > 1e-12
    if order < 16:
        assert np.polyfit(np.log(tolerances[clear]), np.log(errors)[clear], 1)[0] == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize(
    ("name", "method", "order"),
    [
        ("flat", "gonzalez4", 4),
        *(pytest.param(name, "gonzalez4", 4, marks=slow) for name in SYSTEMS if name != "flat"),
        *(
            pytest.param(name, method, order, marks=slow)
            for name in ("group", "family")
            for method, order in (("gonzalez", 2), ("avf", 2), ("collocation4", 4), ("gonzalez6", 6))
        ),
        *(pytest.param(name, "ambient4", 4, marks=slow) for name in SYSTEMS),
    ],
)
def test_automatic_weights_keep_the_order_in_any_units(name, method, order):
    integrator, step = (
        SYSTEMS[name].integrator(method, metric="auto"),
        {2: 1 / 64, 4: 1 / 16, 6: 1 / 8}[order],
    )
    for start in ("moving", "from rest"):
        trial = Trial(name, 3, start)
        (coarse, stats), (fine, _) = (trial.run(integrator, step=h) for h in (step, step / 2))
        assert np.log2(coarse / fine) == pytest.approx(order, abs=0.15)
        assert name == "damped" or stats["relative_energy_error"] < 2e-14
        for _ in range(3):
            assert trial.run(integrator, trial.other_units(), step)[0] == pytest.approx(
                coarse, abs=1e-12, rel=1e-6
            )
