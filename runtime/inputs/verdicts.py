"""Whether one claim holds at each state of a batch."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from ..._evaluation.numerics import Values
from .sampling import States

#: How far an identity may miss, relative to the size of its terms.
TOLERANCE = 1e-12


def judge(claim: Mapping[str, Any], batch: States) -> Values:
    """For each state: the message that applies or -1, two values for it, and the relative miss."""
    if "order" in claim:
        return batch.evaluate(claim["root"], partial(_definite, claim["order"], claim["kind"] == "definite"))
    return batch.evaluate(claim["root"], _equal)


def explain(claim: Mapping[str, Any], verdict: Values, where: str) -> str:
    message, a, b, _ = verdict
    digits = 6 if f"{a:.6g}" != f"{b:.6g}" else 15
    text: str = claim["messages"][int(message)].replace("{where}", where)
    for mark, value in (("{a}", a), ("{b}", b), ("{-b}", -b)):
        text = text.replace(mark, f"{value + 0.0:.{digits}g}")
    return text


def _equal(results: list[Values]) -> Values:
    """The results are pairs of sides, then the size of each side's terms. A NaN is outside the domain."""
    count, size = len(results) // 4, max(result.shape[1] for result in results)
    verdict, columns = np.zeros((4, size)), np.arange(size)
    verdict[0] = -1
    for k in range(count):
        a, b, *sizes = np.broadcast_arrays(
            *results[2 * k : 2 * k + 2], *results[2 * (count + k) :][:2], columns
        )
        miss = np.nan_to_num(np.abs(a - b) / (sizes[0] + sizes[1] + 1e-290), nan=0.0, posinf=0.0)
        worst = miss.argmax(axis=0), columns
        first = (miss[worst] > TOLERANCE) & (verdict[0] < 0)
        verdict[:3] = np.where(first, [np.full(size, k), a[worst], b[worst]], verdict[:3])
        verdict[3] = np.maximum(verdict[3], miss[worst])
    return verdict


def _definite(order: int, strict: bool, results: list[Values]) -> Values:
    """By elimination, which no scaling of the coordinates affects. Diagonal matrices come entry by entry."""
    stacked = np.stack(np.broadcast_arrays(*results)).astype(np.float64)
    count = order * order if order > 1 else len(results) // 2
    a = stacked[:count].reshape(order, order, -1, stacked.shape[-1])
    slack = np.nan_to_num(stacked[count:].reshape(a.shape[1:]), nan=0.0, posinf=0.0) * TOLERANCE
    if not strict:
        a[np.diag_indices(order)] += slack
    wrong = np.zeros(a.shape[2:], dtype=bool)
    for k in range(order):
        pivot, row = a[k, k], a[k, k + 1 :]
        if strict:
            wrong |= ~(pivot > slack[k] / 100) | np.isinf(pivot)
        else:
            wrong |= (pivot < 0) | ((pivot == 0) & (np.abs(row) > 0).any(axis=0))
        a[k + 1 :, k + 1 :] -= row[:, None] * (row / np.where(pivot > 0, pivot, np.inf))
    verdict = np.zeros((4, wrong.shape[1]))
    verdict[0] = np.where(wrong.any(axis=0), 0, -1)
    return verdict
