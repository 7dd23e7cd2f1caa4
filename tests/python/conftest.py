import json
import subprocess
import sys
from pathlib import Path

import matplotlib as mpl
import pytest

import nucleation_ensemble as ne

mpl.use("agg")

ROOT = Path(__file__).parents[2]
ENSEMBLE = Path(sys.executable).with_name("ensemble")

SMALL = {"t": 0.4, "b": 13, "lattice": {"width": 48, "height": 32}, "equilibration_mcs": 500}
QUICK = {**SMALL, "h_b": [0.2, 0.25], "replicas": 20}
# No replica of this one ever nucleates.
ENDLESS = {**SMALL, "h_b": 0.02, "replicas": 4, "observation_mcs": 1e15}
LOW_THRESHOLD = {**SMALL, "thresholds": {"nucleation": 0.3}, "replicas": 4}
SCANS = {
    "kinetics": {**SMALL, "h_b": [0.08, 0.12, 0.16, 0.2], "observation_mcs": 1e4, "replicas": 60},
    "sweep": {**SMALL, "h_b": 0.2, "dynamics": ["metropolis", "glauber"], "precision": 0.2},
    "rate": {**LOW_THRESHOLD, "measure": "rate", "h_b": [0.115, 0.12]},
    "limit": {**LOW_THRESHOLD, "measure": "limit", "b": [9, 13], "observation_mcs": 3e3},
    "nucleus": {**LOW_THRESHOLD, "measure": "nucleus", "h_b": 0.12},
    "disc": {
        **LOW_THRESHOLD,
        "measure": "droplet",
        "t": 0.6,
        "b": 11,
        "h_b": [0.1, 0.2],
        "walls": {"h_w1": -0.9},
        "lattice": {"width": 20, "height": 12, "depth": 20},
        "observation_mcs": 5e3,
    },
}


def ensemble(*arguments, **options):
    command = [ENSEMBLE, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=False, **options)


def write_scan(path, scan):
    path.write_text(json.dumps(scan))
    return path


def files_of(folder, *, journal=False):
    paths = [path for path in folder.rglob("*") if path.is_file()]
    files = {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
    return {name: data for name, data in files.items() if journal or "journal/" not in name}


@pytest.fixture(scope="session", params=SCANS)
def results(request, tmp_path_factory):
    """Of each measure in turn. Tests must not change them."""
    return ne.scan(SCANS[request.param], tmp_path_factory.mktemp("scan") / request.param)


@pytest.fixture(scope="session")
def kinetics(tmp_path_factory):
    return ne.scan(SCANS["kinetics"], tmp_path_factory.mktemp("scan") / "kinetics")
