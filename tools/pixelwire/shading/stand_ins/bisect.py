from typing import Any as _Any


def bisect_left(values: _Any, wanted: _Any) -> _Any:
    return sum(value < wanted for value in values)


def bisect_right(values: _Any, wanted: _Any) -> _Any:
    return sum(value <= wanted for value in values)


bisect = bisect_right
