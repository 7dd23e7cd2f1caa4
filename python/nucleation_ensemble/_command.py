"""The `ensemble` command, as pip installs it."""

import shutil
import signal
import sys
from pathlib import Path

from . import _core


def main() -> int:
    # Python's own handler would wait for the command to end, and then add a traceback.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    script, *arguments = sys.argv
    # A shell tells a script its whole path, however it was typed.
    name = Path(script).name if _is_on_path(script) else script
    return _core.main([name, *arguments], Path(script))


def _is_on_path(script: str) -> bool:
    return shutil.which(Path(script).name) == script
