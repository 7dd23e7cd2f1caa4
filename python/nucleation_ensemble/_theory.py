"""The closed forms."""

import json
from typing import Any

from . import _core


def theory(
    t: float | None = None,
    b: int = 51,
    h_b: float | None = None,
    *,
    temperature: float | None = None,
    h_w3: float | None = None,
    radius: float | None = None,
) -> dict[str, Any]:
    """The closed forms of the 2D model at one point, as `ensemble theory --json` gives them.

    A value out of its formula's range is None, and `notes` says why.

    Parameters
    ----------
    t
        The reduced temperature T/T_c. The default is 0.4.
    b
        The length of the patch, or 0 for a system with none.
    h_b
        The bulk field.
    temperature
        In place of `t`: k_B T/J.
    h_w3
        The field on the patch. The default is the paper's.
    radius
        Also gives ΔF(R) for a droplet of this radius.

    Examples
    --------
    >>> theory(t=0.4, b=51, h_b=0.032)["h_spin"]
    """
    # A row of a data frame holds its counts as floats.
    length = str(b).removesuffix(".0")
    flags = {
        "t": t,
        "temperature": temperature,
        "b": length,
        "h-b": h_b,
        "h-w3": h_w3,
        "radius": radius,
    }
    given = [f"--{flag}={value!s}" for flag, value in flags.items() if value is not None]
    values: dict[str, Any] = json.loads(_core.theory(given))
    return values
