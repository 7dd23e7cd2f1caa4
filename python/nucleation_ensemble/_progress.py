"""Shows how far a scan has come: in a notebook, on a terminal or in a log."""

import html
import os
import sys
import time
from contextlib import suppress
from typing import Any

from ._core import FIRST_LINE, LONGEST_BAR, LONGEST_SILENCE


class Display:
    """Shows nothing."""

    def note(self, text: str) -> None:
        pass

    def progress(self, share: float, line: str) -> None:
        pass

    def clear(self) -> None:
        """Takes the bar away, before anything else is printed."""


def _write(text: str) -> None:
    # A closed pipe or a lost terminal is no reason to stop a scan.
    with suppress(OSError, ValueError):
        sys.stderr.write(text)
        sys.stderr.flush()


class Log(Display):
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._next_line = FIRST_LINE

    def note(self, text: str) -> None:
        _write(f"{text}\n")

    def progress(self, share: float, line: str) -> None:
        elapsed = time.monotonic() - self._started
        if elapsed >= self._next_line:
            self.note(line)
            self._next_line = elapsed + min(elapsed, LONGEST_SILENCE)


class Terminal(Display):
    def __init__(self) -> None:
        self._has_bar = False

    def note(self, text: str) -> None:
        self.clear()
        _write(f"{text}\n")

    def progress(self, share: float, line: str) -> None:
        columns = 80
        with suppress(OSError, ValueError):
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or columns
        length = max(0, min(LONGEST_BAR, columns - len(line) - 2))
        bar = ("█" * round(share * length)).ljust(length, "░")
        # A line that wrapped could not be drawn over.
        _write("\r" + f"{bar} {line}".lstrip()[: columns - 1] + "\x1b[K")
        self._has_bar = True

    def clear(self) -> None:
        if self._has_bar:
            _write("\r\x1b[K")
            self._has_bar = False


class Notebook(Display):
    """One output that changes in place. It needs no widgets."""

    def __init__(self, ipython: Any) -> None:
        self._ipython = ipython
        self._output: Any = None
        self._notes: list[str] = []

    def note(self, text: str) -> None:
        self._notes.append(text)
        self._show([], "")

    def progress(self, share: float, line: str) -> None:
        self._show([line], f'<progress value="{share:.3f}"></progress> ')

    def clear(self) -> None:
        if self._output is not None:
            self._show([], "")

    def _show(self, lines: list[str], bar: str) -> None:
        rows = [*map(html.escape, self._notes), *(bar + html.escape(line) for line in lines)]
        bundle = {
            "text/plain": "\n".join(self._notes + lines),
            "text/html": "".join(
                f'<div class="tex2jax_ignore mathjax_ignore">{row}</div>' for row in rows
            ),
        }
        if self._output is None:
            self._output = self._ipython.display.display(bundle, raw=True, display_id=True)
        else:
            self._output.update(bundle, raw=True)


def display(*, is_wanted: bool) -> Display:
    if not is_wanted or sys.stderr is None:
        return Display()
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return Notebook(ipython)
    return Terminal() if sys.stderr.isatty() and os.environ.get("TERM") != "dumb" else Log()
