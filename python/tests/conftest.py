import os
import subprocess
import sys
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def data():
    folder = Path(os.environ.get("NEORHYTHM_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no real data; set NEORHYTHM_DATA")
    return folder


@pytest.fixture(scope="session")
def command():
    """Runs the command that the wheel installed, and returns what it printed."""

    def run(*arguments):
        program = Path(sys.executable).with_name("neorhythm")
        return subprocess.run([program, *map(str, arguments)], check=True, stdout=subprocess.PIPE, text=True).stdout

    return run


@pytest.fixture(scope="session")
def recordings(command, tmp_path_factory):
    """A folder of four simulated recordings, each in a subfolder."""
    folder = tmp_path_factory.mktemp("recordings")
    for seed in range(4):
        eventful = "simulate.episodes.bradycardias_per_hour=20"
        command("simulate", "--hours", 0.2, "--seed", seed, "--set", eventful, "--out", folder / f"infant{seed}")
    return folder


@pytest.fixture(scope="session")
def recording(recordings):
    return recordings / "infant0" / "simulated_ecg"


@pytest.fixture(scope="session")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **options) as cluster,
        Client(cluster) as client,
    ):
        yield client


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
