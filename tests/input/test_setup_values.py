"""Overriding parameters and starts, for one run and for many."""

import json

import numpy as np
import pytest
from reading_tools import CHAIN, PENDULUM, problem_of

from lie_dg import ProblemError, load
from lie_dg._evaluation.values import Setup


def test_the_start_and_later_parameters_follow_an_override():
    problem = problem_of(
        PENDULUM, parameters={"g": 1, "w": "sqrt(g)"}, initial={"q": "w", "p": 0}, run={"until": "2 * pi / w"}
    )
    for setup in (problem._setup, Setup.from_json(json.loads(json.dumps(problem._setup.to_json())))):
        start = setup.resolve({"g": "16/4"}, {"p": 3})
        assert start.parameters == {"g": 4, "w": 2} and start.states().tolist() == [[2, 3]]
        assert setup.run_defaults(start.parameters) == {"until": np.pi}
        assert setup.resolve({"g": 4, "w": 5}).initial["q"] == 5


def test_stored_values_name_no_file():
    assert ".yaml" not in json.dumps(load("outer_solar_system")._setup.to_json())


def test_a_string_is_a_formula():
    start = load("heavy_top")._setup.resolve({"w0": ["pi", 0, "2 * g"], "inertia": "[1, 1, mass]"})
    np.testing.assert_allclose(start.initial["Pi"], [np.pi, 0, 15 * 2 * 9.81], rtol=4e-15)


def test_the_callers_arrays_are_copied():
    given = np.arange(6)[::2]
    start = load("rigid_body")._setup.resolve({"inertia": given})
    given[0] = 9
    assert start.parameters["inertia"].tolist() == [0, 2, 4] and start.parameters["inertia"].dtype == float
    floats = np.ones(3)
    load("rigid_body")._setup.resolve({"inertia": floats})
    assert floats.flags.writeable


def test_tables_and_the_count_change_the_sizes():
    tables = {"N": 2, "mass": [1, 2], "velocity": [[0, 0, 1], [0, 3, 0]]}
    start = load("outer_solar_system")._setup.resolve(tables, {"q": np.eye(3)[:2]})
    assert start.states().tolist() == [[1, 0, 0, 0, 1, 0, 0, 0, 1, 0, 6, 0]]


@pytest.mark.parametrize("start", ["[N, 2, 3, 4, 5]", "x0", "[N if i == 0 else i + 1 for i in range(N)]"])
def test_a_family_starts_from_rows_or_from_one_value_for_all(start):
    problem = problem_of(CHAIN, parameters={"N": 5, "x0": "[N, 2, 3, 4, 5]"}, initial={"q": start, "p": "N"})
    assert problem._setup.resolve().states().tolist() == [[5, 2, 3, 4, 5, 5, 5, 5, 5, 5]]


def test_a_million_sites():
    s = load("spin_chain")._setup.resolve({"N": 10**6}).initial["s"]
    np.testing.assert_allclose(s[:, 1], np.sin(6 * np.pi * np.arange(10**6) / 10**6) / 2, atol=1e-14, rtol=0)


def test_starts_follow_parameters_that_vary_by_member():
    e = np.linspace(0, 0.9, 100_000)
    start = load("kepler")._setup.resolve({"e": e}, many=True)
    assert start.members == len(e) and start.varying == {"e", "q", "p"}
    np.testing.assert_allclose(
        start.states().T, [1 - e, 0 * e, 0 * e, np.sqrt((1 + e) / (1 - e))], rtol=4e-15
    )
    chain = load("spin_chain")._setup.resolve({"N": 3, "tilt": [0, np.pi / 2]}, many=True)
    assert (
        chain.initial["s"][:, :, 2].tolist() == [[0, 0, 0], [1, 1, 1]] and chain.parameters["J"].shape == ()
    )


@pytest.mark.parametrize(
    ("name", "given", "message"),
    [
        ("rigid_body", {"parameters": {"intertia": 1}}, "did you mean 'inertia'"),
        ("rigid_body", {"parameters": {"q": 1}}, "under `initial`"),
        ("rigid_body", {"parameters": [1]}, "by name"),
        ("rigid_body", {"parameters": {"v0": [1, 2]}}, "a vector of 2; it must be a vector of 3"),
        ("rigid_body", {"parameters": {"v0": np.ones((4, 3))}}, "must be a vector of 3"),
        ("rigid_body", {"parameters": {"v0": [1, np.inf, 2]}}, "NaN or infinite"),
        ("rigid_body", {"parameters": {"v0": [1, 1j, 2]}}, "v0 is real"),
        ("rigid_body", {"parameters": {"v0": [1, None, 2]}}, "real numbers"),
        ("rigid_body", {"initial": {"q": [1, [0, 0], 0]}}, "rows of one length"),
        ("kepler", {"parameters": {"e": 2}}, r"kepler.yaml:18: initial: p: .*NaN"),
        ("spin_chain", {"parameters": {"N": 2.5}}, "whole numbers"),
        ("spin_chain", {"initial": {"s": np.eye(3)}}, "64 x 3 matrix, or change N"),
        ("spin_chain", {"parameters": {"N": [3, 4]}, "many": True}, "members must share"),
        ("pendulum", {"initial": {"q": [1, 2], "p": [1, 2, 3]}, "many": True}, "3 members; it must have 2"),
    ],
)
def test_a_bad_value_is_refused(name, given, message):
    with pytest.raises(ProblemError, match=message):
        load(name)._setup.resolve(**given)


def test_a_start_may_be_left_to_the_run():
    setup = problem_of(PENDULUM, initial={"q": 1})._setup
    assert setup.resolve(initial={"p": 2}).states().tolist() == [[1, 2]]
    with pytest.raises(ProblemError, match="p has no start"):
        setup.resolve()
