"""The package's exception and its warnings."""

import warnings
from collections.abc import Container, Mapping
from typing import Any


class ScanError(ValueError):
    """Bad input. The message is the command's, with the cause and the remedy."""


class ScanWarning(UserWarning):
    """A warning of the command: about a scan's settings, or a result that is doubtful or absent."""


class ScanNote(ScanWarning):
    """A remark that puts no number in doubt, such as why a secondary estimate is absent."""


def warn_of(summary: Mapping[str, Any], *, given: Container[str] = ()) -> None:
    """Issues a report's warnings and notes, but for those already `given`, at the user's line."""
    texts = summary["warnings"]
    # An archived summary may have no severities.
    severities = summary.get("warning_severities", ["warning"] * len(texts))
    for text, severity in zip(texts, severities, strict=False):
        if text not in given:
            warnings.warn(text, ScanNote if severity == "note" else ScanWarning, stacklevel=3)
