"""The JSON Schema says what the reader does."""

import json
from importlib.resources import files

import jsonschema
import pytest
from reading_tools import PENDULUM, problem_of
from ruamel.yaml import YAML

from lie_dg import ProblemError, variable
from lie_dg.codegen.methods import METHODS
from lie_dg.codegen.problem import shipped
from lie_dg.codegen.reading.keys.defaults import RUN_KEYS
from lie_dg.codegen.reading.keys.reader import EVENT_KEYS, KEYS
from lie_dg.codegen.reading.keys.spaces import SPACE_KEYS

SCHEMA = json.loads((files("lie_dg.codegen") / "schema.json").read_text(encoding="utf-8"))
VALIDATOR = jsonschema.Draft7Validator(SCHEMA)


def test_it_lists_the_readers_keys_and_the_methods():
    VALIDATOR.check_schema(SCHEMA)
    keys = SCHEMA["properties"]
    assert tuple(keys) == KEYS and tuple(keys["run"]["properties"]) == RUN_KEYS
    assert tuple(keys["events"]["additionalProperties"]["properties"]) == EVENT_KEYS
    assert tuple(keys["spaces"]["additionalProperties"]["properties"]) == SPACE_KEYS
    assert set(SCHEMA["definitions"]["method"]["enum"]) == set(METHODS)


def test_the_spaces_that_it_offers_exist():
    for space in SCHEMA["definitions"]["variables"]["additionalProperties"]["examples"]:
        assert len(variable("a, b", space)) == 2


@pytest.mark.parametrize("name", shipped())
def test_shipped_problem_is_valid(name):
    assert not list(VALIDATOR.iter_errors(YAML(typ="safe").load(shipped()[name])))


@pytest.mark.parametrize(
    "change",
    [
        {"hamiltonain": "q"},
        {"hamiltonian": None},
        {"vector_field": {"q": "p", "p": "-q"}},
        {"dissipation": 1, "integrals": {"a": "q"}},
        {"events": {"a": {"direction": "up"}}},
        {"spaces": {"M": {"size": 3}}},
        {"methods": ["euler"]},
        {"run": {"every": 0}},
        {"parameters": [1, 2]},
    ],
    ids=str,
)
def test_both_refuse(change):
    assert VALIDATOR.is_valid(PENDULUM) and not VALIDATOR.is_valid({**PENDULUM, **change})
    with pytest.raises(ProblemError):
        problem_of(PENDULUM, **change)
