from typing import Any as _Any


def product(*sequences: _Any, repeat: int = 1) -> _Any:
    rows: _Any = [()]
    for sequence in sequences * repeat:
        rows = [(*row, value) for row in rows for value in sequence]
    return rows


def chain(*sequences: _Any) -> _Any:
    return [value for sequence in sequences for value in sequence]


def pairwise(values: _Any) -> _Any:
    return zip(list(values), list(values)[1:], strict=False)


def accumulate(values: _Any, function: _Any = lambda a, b: a + b) -> _Any:
    totals: _Any = []
    for value in values:
        totals.append(function(totals[-1], value) if totals else value)
    return totals


def combinations(values: _Any, size: int) -> _Any:
    listed = list(values)
    rests = [(first, listed[at + 1 :]) for at, first in enumerate(listed)]
    return [(first, *more) for first, rest in rests for more in combinations(rest, size - 1)] if size else [()]
