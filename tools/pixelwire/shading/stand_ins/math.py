import math as _math
from typing import Any as _Any


def dist(first: _Any, second: _Any) -> _Any:
    return _math.hypot(*[a - b for a, b in zip(first, second, strict=True)])


def prod(values: _Any, start: _Any = 1) -> _Any:
    for value in values:
        start = start * value
    return start


def fsum(values: _Any) -> _Any:
    return sum(values)


def cbrt(value: _Any) -> _Any:
    return _math.copysign(abs(value) ** (1 / 3), value)


def expm1(value: _Any) -> _Any:
    return _math.exp(value) - 1


def remainder(value: _Any, divisor: _Any) -> _Any:
    return value - round(value / divisor) * divisor


def isclose(a: _Any, b: _Any, *, rel_tol: _Any = 1e-9, abs_tol: _Any = 0.0) -> _Any:
    return abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol)


def isqrt(value: _Any) -> _Any:
    return int(_math.sqrt(value + 0.5))
