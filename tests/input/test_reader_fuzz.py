"""Seeded random input: the right value, or a `ProblemError` that names a place."""

import random
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reading_tools import admit

from lie_dg import ProblemError, load
from lie_dg.codegen.problem import evaluate_text, shipped
from lie_dg.codegen.reading.formulas.functions import FUNCTIONS

VALUES = {"k": 0.5, "n": 3, "u": [1, 2, 3], "A": np.eye(3) + 1, "c": [[1], [2]], "z": [1j, 2, 3]}
ATOMS = [
    *VALUES,
    "0",
    "1",
    "2",
    "-1",
    "0.5",
    "1e300",
    "i",
    "[]",
    "[1, 2]",
    "[[0, 1], [2, 1]]",
    "[k]",
    "2j",
    "[[1j, 1], [0, 1]]",
]
FORMS = [
    *(f"(# {sign} #)" for sign in ("+", "-", "*", "@", "/", "//", "%", "**", ".*", ".^")),
    *(
        "-#",
        "#.T",
        "(#).H",
        "#[#]",
        "#[#, #]",
        "#[#:#]",
        "#[:, #]",
        "[#, #]",
        "[[#, #], [#, #]]",
        "(# if # < # else #)",
    ),
    *("sum(# for i in range(#))", "sum(# for i in # if # != #)", "[# for i in range(#, #)]", "sum(#)"),
    *("[# for i, k in #]", "len(#)", "block([[#, #], [#, #]])", "block(#)", "grad(#, #)"),
]
PIECES = [
    *"[](){},:-#'\"&*!|>\t\n .^%01qsiN",
    *(
        "\n  ",
        ": ",
        "- ",
        "[i]",
        "^N",
        "canonical",
        "1e400",
        "\xe9",
        "\u2212",
        "\\",
        "? ",
        "---\n",
        "[]",
        "{}",
    ),
]


def formula(generator, depth):
    if not depth or generator.random() < 0.25:
        return generator.choice(ATOMS)
    form = generator.choice(FORMS)
    if generator.random() < 0.3:
        name = generator.choice(sorted(FUNCTIONS))
        form = f"{name}({', '.join('#' * generator.randint(1, min(FUNCTIONS[name][2], 3)))})"
    return re.sub("#", lambda _: formula(generator, depth - 1), form)


def mutated(generator, text):
    lines = text.split("\n")
    for _ in range(generator.randint(1, 2)):
        k, other = generator.randrange(len(lines)), generator.choice(lines)
        at, choice = generator.randint(0, len(lines[k])), generator.random()
        if choice < 0.4:
            lines[k] = lines[k][:at] + generator.choice(PIECES) + lines[k][at + generator.randint(0, 2) :]
        elif choice < 0.55:
            lines[k] = generator.choice(["", other, " " + lines[k], lines[k][:at]])
        else:
            words = re.findall(r"\w+", other) or ["1"]
            names = re.sub(r"\b[knuAc]\b", lambda _: generator.choice(words), formula(generator, 1))  # noqa: B023
            lines[k] = f"{lines[k].partition(':')[0]}: {generator.choice([names, other.partition(':')[2]])}"
    return "\n".join(lines)


def try_formulas(seed, count):
    generator, accepted = random.Random(seed), 0
    for _ in range(count):
        text = formula(generator, generator.randint(1, 3))
        try:
            assert np.isfinite(evaluate_text(text, "place", VALUES)).all(), text
            accepted += 1
        except ProblemError as error:
            assert str(error).startswith("place: "), text
    return accepted


def try_files(seed, count, path):
    generator, accepted = random.Random(seed), 0
    texts = [file.read_text(encoding="utf-8") for file in shipped().values()]
    for _ in range(count):
        path.write_text(mutated(generator, generator.choice(texts)), encoding="utf-8")
        try:
            admit(load(path))
            accepted += 1
        except ProblemError as error:
            assert re.match(rf"{re.escape(str(path))}:\d+: ", str(error)), error
    return accepted


@pytest.mark.filterwarnings("ignore::lie_dg.Notice")
def test_random_formulas():
    assert 100 < try_formulas(0, 1500) < 1400


def test_damaged_files(tmp_path):
    assert 10 < try_files(0, 200, tmp_path / "p.yaml") < 190


def _joined(parts):
    (left, a), sign, (right, b) = parts
    return f"({left} {sign} {right})", {"+": a + b, "-": a - b, "*": a * b}[sign]


LEAVES = st.integers(-9, 9).map(lambda n: (str(n), n)) | st.just(("n", 3))


@given(st.recursive(LEAVES, lambda inner: st.tuples(inner, st.sampled_from("+-*"), inner).map(_joined)))
def test_arithmetic_agrees_with_python(case):
    assert evaluate_text(case[0], "place", VALUES) == pytest.approx(case[1], rel=1e-12)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_double_survives(value):
    assert evaluate_text(f"[{value!r}, k]", "place", VALUES)[0] == value
