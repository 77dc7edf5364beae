from typing import Any as _Any


def reduce(function: _Any, values: _Any, *start: _Any) -> _Any:
    listed = [*start, *values]
    result = listed[0]
    for value in listed[1:]:
        result = function(result, value)
    return result


def partial(function: _Any, *first: _Any, **named: _Any) -> _Any:
    return lambda *rest, **more: function(*first, *rest, **(named | more))
