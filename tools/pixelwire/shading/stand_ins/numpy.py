"""Small arrays, such as a colour or a point."""

import math as _math
from typing import Any as _Any

pi, e, inf = _math.pi, _math.e, _math.inf
_sum: _Any = sum
_abs: _Any = abs
_round: _Any = round


def _each(work: _Any) -> _Any:
    """A function of numbers, as one that also takes arrays."""

    def on_arrays(*values: _Any) -> _Any:
        rows = [array(value) for value in values]
        sizes = [len(row) for row in rows if isinstance(row, ndarray)]
        if not sizes:
            return work(*values)
        depth = max(_depth(row) for row in rows)
        size = max(len(row) for row in rows if _depth(row) == depth)
        return ndarray(
            [on_arrays(*[row[at % len(row)] if _depth(row) == depth else row for row in rows]) for at in range(size)]
        )

    return on_arrays


def _depth(value: _Any) -> _Any:
    return 1 + _depth(value[0]) if isinstance(value, ndarray) else 0


def _operator(work: _Any) -> _Any:
    """Its method, the one for an array on the right, and the one that works in place."""

    def in_place(changed: _Any, other: _Any) -> _Any:
        changed.items[:] = _each(work)(changed, other).items
        return changed

    return _each(work), _each(lambda a, b: work(b, a)), in_place


class ndarray:
    def __init__(self, items: _Any) -> None:
        self.items = items

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> _Any:
        return self.items

    def __getitem__(self, key: _Any) -> _Any:
        if isinstance(key, tuple):
            return self[key[0]][key[1:]] if key else self
        return array(self.items[key])

    def __setitem__(self, key: _Any, value: _Any) -> None:
        self.items[key] = value

    def __matmul__(self, other: _Any) -> _Any:
        if _depth(self) == 2:
            return ndarray([row @ other for row in self])
        return _sum(a * b for a, b in zip(self, other, strict=True))

    def sum(self) -> _Any:
        return _sum(each.sum() if isinstance(each, ndarray) else each for each in self)

    def tolist(self) -> _Any:
        return [each.tolist() if isinstance(each, ndarray) else each for each in self]

    __add__, __radd__, __iadd__ = _operator(lambda a, b: a + b)
    __sub__, __rsub__, __isub__ = _operator(lambda a, b: a - b)
    __mul__, __rmul__, __imul__ = _operator(lambda a, b: a * b)
    __truediv__, __rtruediv__, __itruediv__ = _operator(lambda a, b: a / b)
    __mod__, __rmod__, __imod__ = _operator(lambda a, b: a % b)
    __pow__, __rpow__, __ipow__ = _operator(lambda a, b: a**b)
    __lt__, __gt__, _ = _operator(lambda a, b: a < b)
    __abs__ = _each(_abs)
    dot = __matmul__


def array(value: _Any, dtype: _Any = None) -> _Any:
    if isinstance(value, (tuple, list)) or (dtype and isinstance(value, ndarray)):
        return ndarray([array(each, dtype) for each in value])
    return dtype(value) if dtype else value


def full(size: _Any, value: _Any) -> _Any:
    sizes = size if isinstance(size, tuple) else (size,)
    return ndarray([full(sizes[1:], value) for _ in range(sizes[0])]) if sizes else value


def zeros(size: _Any) -> _Any:
    return full(size, 0.0)


def ones(size: _Any) -> _Any:
    return full(size, 1.0)


def linspace(first: _Any, last: _Any, size: _Any) -> _Any:
    return ndarray([first + (last - first) * at / max(size - 1, 1) for at in range(size)])


def interp(place: _Any, places: _Any, values: _Any) -> _Any:
    rises = [(values[at + 1] - values[at], places[at], places[at + 1]) for at in range(len(places) - 1)]
    return values[0] + _sum(rise * clip((place - start) / (end - start), 0, 1) for rise, start, end in rises)


def dot(a: _Any, b: _Any) -> _Any:
    return array(a) @ array(b)


def mean(values: _Any) -> _Any:
    return _sum(values) / len(values)


class linalg:
    @staticmethod
    def norm(values: _Any) -> _Any:
        return _math.hypot(*values)


sin, cos, tan, tanh = (_each(each) for each in (_math.sin, _math.cos, _math.tan, _math.tanh))
sqrt, exp, log, hypot = (_each(each) for each in (_math.sqrt, _math.exp, _math.log, _math.hypot))
floor, ceil, arctan2, arctan = (_each(each) for each in (_math.floor, _math.ceil, _math.atan2, _math.atan))
radians, minimum, maximum, power = (_each(each) for each in (_math.radians, min, max, pow))
abs, round, absolute, asarray = _each(_abs), _each(_round), _each(_abs), array
clip = _each(lambda value, low, high: min(max(value, low), high))
where = _each(lambda test, a, b: a if test else b)
sign = _each(lambda value: (value > 0) - (value < 0))
mod = _each(lambda a, b: a % b)
sum = lambda values: array(values).sum()  # noqa: E731
