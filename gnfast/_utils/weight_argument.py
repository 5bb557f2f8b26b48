"""What a function says to `weight=`, which every other library takes."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

_MEANINGS = {
    "length": 'length= for distances, or length="1/weight" where a high weight is a close tie',
    "strength": "strength= for how close each tie is",
}


def explains_weight(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Let the TypeError for `weight=` name the arguments that `function` has in its place."""

    @wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name in ("weight", "weights"):
            if name in kwargs:
                ways = [text for taken, text in _MEANINGS.items() if taken in (function.__kwdefaults__ or ())]
                raise TypeError(
                    f"{function.__name__}() got an unexpected keyword argument {name!r}, which could mean a distance "
                    f"or its opposite; give {', or '.join(ways)}"
                )
        return function(*args, **kwargs)

    return checked
