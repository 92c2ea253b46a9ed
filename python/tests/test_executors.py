"""The same bytes from the command, from Python and from a cluster."""

import os
import signal
from concurrent.futures import ThreadPoolExecutor

import neorhythm as nr
import pytest
from conftest import contents

pytestmark = pytest.mark.filterwarnings("ignore::neorhythm.NeorhythmWarning")


@pytest.fixture(scope="module")
def inputs(recordings, tmp_path_factory):
    broken = tmp_path_factory.mktemp("broken") / "broken.edf"
    broken.write_bytes(b"0       cut short")
    return [recordings, broken]


@pytest.fixture(scope="module")
def expected(command, inputs, tmp_path_factory):
    out = tmp_path_factory.mktemp("command")
    with pytest.raises(Exception, match="exit status 1"):
        command("analyze", *inputs, "--out", out)
    return contents(out)


@pytest.mark.parametrize("where", ["local", "threads", "dask"])
def test_every_executor_writes_the_bytes_of_the_command(where, request, inputs, expected, tmp_path):
    executor = request.getfixturevalue("client") if where == "dask" else {"threads": ThreadPoolExecutor(2)}.get(where)
    with pytest.warns(nr.NeorhythmWarning, match="broken"):
        summary = nr.analyze_many(inputs, out=tmp_path, executor=executor)
    assert list(summary["status"] == "failed") == [False] * 4 + [True]
    assert contents(tmp_path) == expected

    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*/hrv.csv")}
    nr.analyze_many(inputs, out=tmp_path, executor=executor)
    assert len(written) == 4 and all(path.stat().st_mtime_ns == before for path, before in written.items())


def test_a_study_on_a_cluster_writes_the_bytes_of_the_command(client, command, tmp_path):
    command("simulate", "--cohort", "sepsis-hrv", "--infants", 16, "--out", tmp_path / "cohort")
    sheet = tmp_path / "cohort" / "cohort.csv"
    command("study", "sepsis-hrv", sheet, "--out", tmp_path / "command")
    nr.study("sepsis-hrv", sheet, out=tmp_path / "dask", executor=client)
    assert contents(tmp_path / "dask") == contents(tmp_path / "command")


def test_killing_a_worker_as_it_writes_loses_nothing(client, inputs, expected, tmp_path):
    workers = list(client.run(os.getpid).values())
    with ThreadPoolExecutor(1) as background:
        running = background.submit(nr.analyze_many, inputs, out=tmp_path, executor=client)
        while not any(tmp_path.glob("*/.neorhythm-partial-*")):
            assert not running.done(), "no file was seen being written"
        for worker in workers:
            os.kill(worker, signal.SIGKILL)
        running.result()
    assert contents(tmp_path) == expected
