"""Running a scan."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from . import _arguments, _core, _progress
from ._arguments import AnyPath
from ._background import Call, interruptibly, wait_for_abandoned_calls
from ._core import LONGEST_NAME
from ._errors import ScanWarning, warn_of
from ._results import Results

# After Ctrl-C, a run gets this long to save before it is left to do so by itself.
SAVING_SECONDS = 0.7
UNNAMED = "scan"


def scan(
    scan: Mapping[str, Any] | AnyPath,
    out: AnyPath | None = None,
    *,
    threads: int | None = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> Results:
    """Runs or resumes a scan, and writes the same files as `ensemble scan`.

    Parameters
    ----------
    scan
        The path of a scan file, or a dict with the same keys. A dict's values may be numpy scalars,
        arrays and ranges, and its `sites_file` and `fields_file` may be arrays.
    out
        The results folder. Only what it lacks is run. The default is a new temporary folder, which
        is not removed: see `Results.folder`.
    threads
        The default is the cores that this job was given. No result depends on it.
    time_limit
        Saves and stops after this many seconds. The results are then provisional, with a warning.
    progress
        Whether to show what runs and how far it has come.

    Raises
    ------
    ScanError
        If the scan or the folder is refused. Nothing has then been changed, unless another scan
        took over the folder during the run: the records are then kept, and no report is written.
    OSError
        If the folder cannot be written. The work so far is kept.
    KeyboardInterrupt
        On Ctrl-C. The work so far is saved, and the same call with that folder goes on from there.

    Examples
    --------
    >>> results = scan({"t": 0.4, "b": 51, "h_b": [0.05, 0.07]}, out="results/demo")
    >>> results.points[["h_b", "tau_n_mean"]]
    """
    threads = _arguments.threads(threads)
    time_limit = _arguments.positive_or_none("time_limit", time_limit)
    # Absolute, since another thread may change the working folder meanwhile.
    folder = None if out is None else _arguments.path("out", out).absolute()
    run = interruptibly(partial(_checked, scan, folder))
    folder = folder or Path(tempfile.mkdtemp(prefix="ensemble-")) / UNNAMED

    messenger = _Messenger(run, _progress.display(is_wanted=progress))
    contents = _finish(run, folder, threads, time_limit, messenger)
    if contents is None:
        contents = interruptibly(partial(run.results_so_far, folder))
    results = Results(folder, contents)
    warn_of(results.summary, given=messenger.warned)
    return results


def _checked(scan: object, folder: Path | None) -> _core.Run:
    if isinstance(scan, Mapping):
        from . import _scan_file

        return _scan_file.checked(scan, _default_name(folder))
    wanted = 'the path of a scan file, or a dict such as {"t": 0.4, "b": 51, "h_b": 0.05}'
    return _core.Run(_arguments.path("the scan", scan, wanted))


def _default_name(folder: Path | None) -> str:
    """The folder's, since the command names a folder after its scan, if a scan may be so named."""
    name = "" if folder is None else folder.resolve().name
    is_allowed = name.isprintable() and "\\" not in name and len(name.encode()) <= LONGEST_NAME
    return name if is_allowed and name.strip() else UNNAMED


class _Messenger:
    """Passes on what a run has to say."""

    # From `tell`, through `Call.wait`, `_finish` and `scan`, to the user's line.
    STACK_LEVEL = 5

    def __init__(self, run: _core.Run, display: _progress.Display) -> None:
        self._run = run
        self.display = display
        self.warned: set[str] = set()

    def tell(self) -> None:
        for kind, text, share in self._run.take_news():
            if kind == "progress":
                self.display.progress(share, text)
            elif kind == "note":
                self.display.note(text)
            else:
                self.display.clear()
                self.warned.add(text)
                warnings.warn(text, ScanWarning, stacklevel=self.STACK_LEVEL)


def _finish(
    run: _core.Run,
    folder: Path,
    threads: int | None,
    time_limit: float | None,
    messenger: _Messenger,
) -> _core.Contents | None:
    wait_for_abandoned_calls()
    call = Call(partial(run.finish, folder, threads, time_limit), writes=True)
    try:
        call.start()
        call.wait(messenger.tell)
    except BaseException:
        # Ctrl-C, a warning made an error, or whatever the user's own signal handler raises.
        run.cancel()
        call.is_abandoned = True
        state = "is saved" if call.has_ended.wait(SAVING_SECONDS) else "is being saved"
        news = f"The work so far {state}" if call.error is None else f"It failed: {call.error}"
        messenger.display.clear()
        # Even without `progress`, since nothing else would name a temporary folder.
        _progress.display(is_wanted=True).note(f"{news}. To go on, scan with out={str(folder)!r}.")
        raise
    messenger.display.clear()
    return call.result()
