from typing import TypeAlias

from gnfast._utils.types import Floats, Indices

_Options: TypeAlias = tuple[float, bool, bool, bool]

def quality(ends: Indices, strength: Floats | None, groups: Indices, options: _Options) -> float: ...
def bilinear_form(
    n: int, ends: Indices, strength: Floats | None, options: _Options
) -> tuple[Floats, Floats, Floats]: ...
