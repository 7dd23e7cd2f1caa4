"""Signals, terminals and the installed command."""

import os
import pty
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import pytest
from conftest import ENDLESS, ENSEMBLE, QUICK, SMALL, ensemble, files_of, write_scan

import nucleation_ensemble as ne


def wait_for_journal(folder):
    for _ in range(6000):
        if any(path.stat().st_size for path in folder.glob("journal/*.jsonl")):
            return
        time.sleep(0.01)
    raise TimeoutError(folder)


def interrupt_when_running(folder):
    """On a thread of Python's, which could not run if the scan held the GIL."""

    def interrupt():
        wait_for_journal(folder)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()


def caught_signals():
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    masks = [line for line in lines if line.startswith(("SigCgt", "SigIgn"))]
    return masks, [signal.getsignal(number) for number in sorted(signal.valid_signals())]


def test_ctrl_c_saves_and_leaves_the_interpreter_as_it_was(tmp_path, capsys):
    ne.theory()
    # The C library takes a signal of its own when a first thread starts.
    ne.scan(QUICK, tmp_path / "first")
    before = caught_signals()
    interrupt_when_running(tmp_path / "endless")
    with pytest.raises(KeyboardInterrupt):
        ne.scan(ENDLESS, tmp_path / "endless")
    assert f"out={str(tmp_path / 'endless')!r}" in capsys.readouterr().err
    assert ne.scan(QUICK, tmp_path / "next").summary["units_done"] == 40
    assert list(tmp_path.glob("endless/journal/*.checkpoint"))
    assert caught_signals() == before


def test_an_interrupted_scan_resumes_to_the_same_files(tmp_path):
    scan = {**SMALL, "name": "a", "h_b": 0.12, "replicas": 150}
    interrupt_when_running(tmp_path / "halves")
    with pytest.raises(KeyboardInterrupt):
        ne.scan(scan, tmp_path / "halves", threads=1)
    assert ne.load(tmp_path / "halves").summary["provisional"]
    halves, whole = (ne.scan(scan, tmp_path / name).folder for name in ("halves", "whole"))
    assert files_of(halves) == files_of(whole)


def test_a_terminal_gets_a_bar_that_is_taken_away(tmp_path):
    program = f"import nucleation_ensemble as ne; ne.scan({ENDLESS}, 'out', time_limit=1.5)"
    screen, terminal = pty.openpty()
    options = {"stderr": terminal, "cwd": tmp_path, "env": {**os.environ, "TERM": "xterm"}}
    subprocess.run([sys.executable, "-W", "ignore", "-c", program], check=True, **options)
    shown = os.read(screen, 4096).decode()
    os.close(screen)
    os.close(terminal)
    assert "░ 0/4 units in" in shown
    assert "\r\x1b[K" in shown.rpartition("to go")[2]


def test_the_command_starts_without_numpy():
    program = "import sys, nucleation_ensemble._command; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"


def test_the_command_has_its_version_and_its_exit_statuses():
    assert ensemble("--version").stdout == f"ensemble {ne.__version__}\n"
    assert ensemble("scan", "missing.json").returncode == 2


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGUSR1])
def test_the_command_saves_on_a_signal(number, tmp_path):
    write_scan(tmp_path / "a.json", ENDLESS)
    path = f"{ENSEMBLE.parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": {**os.environ, "PATH": path}, "stderr": subprocess.PIPE}
    with subprocess.Popen(["ensemble", "scan", "a.json"], text=True, **options) as process:
        wait_for_journal(tmp_path / "results" / "a")
        process.send_signal(number)
        assert process.communicate()[1].endswith("\n  ensemble scan a.json\n")
    assert process.returncode == 75


def test_a_slurm_script_runs_the_command_and_not_the_interpreter(tmp_path):
    script = ensemble("submit", write_scan(tmp_path / "a.json", QUICK), "--dry-run").stdout
    assert f"\nensemble={ENSEMBLE}\n" in script
