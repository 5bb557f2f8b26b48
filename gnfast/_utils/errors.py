"""The error for bad input, and the checks of plain arguments that raise it."""

import math
import numbers
import shlex
import sys
from collections.abc import Collection
from importlib import import_module
from types import ModuleType


class GraphError(ValueError):
    """Bad input. The message names the cause and the place: the file and line, the edge, or the argument.

    Parameters
    ----------
    *args
        The message, as for any `ValueError`.

    Examples
    --------
    >>> import gnfast
    >>> try:
    ...     gnfast.girvan_newman([(0, 1)], k=3)
    ... except GraphError as error:
    ...     print(str(error).partition(":")[0])
    k=3 is impossible
    """

    __module__ = "gnfast"


def check_integer(name: str, value: object, minimum: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < minimum:
        raise GraphError(f"{name} must be an integer of at least {minimum}, got {value!r}")
    return int(value)


def check_number(name: str, value: object, *, zero: bool = False, below: float = math.inf) -> float:
    """`value` as a float above 0 (or at 0, with `zero`) and under `below`."""
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        try:
            number = float(value)
        except OverflowError:
            raise GraphError(f"{name} is too large: numbers end at about 1.8e308") from None
        if 0 < number < below or (zero and number == 0):
            return number
    lower = "of at least 0" if zero else "above 0"
    wanted = f"a finite number {lower}" if below == math.inf else f"a number {lower} and below {below:g}"
    raise GraphError(f"{name} must be {wanted}, got {value!r}")


def check_choice(name: str, value: object, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise GraphError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}")
    return value


def is_instance(value: object, module: str, name: str) -> bool:
    """Whether `value` is of a class of an optional package, which is not imported to find that out."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def import_optional(module: str, install: str) -> ModuleType:
    """Import a package that gnfast does not depend on, or say what to `install`."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module.partition('.')[0]}, which is missing: pip install {shlex.quote(install)}"
        ) from error
