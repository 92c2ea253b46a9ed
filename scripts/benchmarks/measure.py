"""Timing and printing, shared by the benchmarks. Run by itself, it describes the machine."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

BINARY = Path(os.environ["NEORHYTHM_BIN"]).resolve()
RELEASED = Path(os.environ["NEORHYTHM_RELEASED_BIN"]).resolve()
FOLDER = Path(os.environ["BENCHMARK_FOLDER"]).resolve()


def use_cores(count: int) -> None:
    """Holds this process and its children to `count` cores, where the system can."""
    if sys.platform == "linux":
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:count])


def best_of(repeats: int, work: Callable[[], object]) -> float:
    """The shortest time in seconds, after one call that lets compilers and caches warm up."""
    work()
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def in_turns(repeats: int, ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """Each side's shortest time. They take turns, so that a busy moment of the machine cannot slow one side alone."""
    rounds = [(best_of(repeats, ours), best_of(2, theirs)) for _ in range(10)]
    return min(own_s for own_s, _ in rounds), min(peer_s for _, peer_s in rounds)


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    megabytes: float
    printed: str


def run(*command: object) -> Run:
    """One run of a program, with its peak memory.

    A child's peak counts from its parent's size, so the scripts that call this import nothing large.
    """
    with tempfile.TemporaryFile("w+") as printed, tempfile.TemporaryFile("w+") as said:
        start = time.perf_counter()
        process = subprocess.Popen([str(word) for word in command], stdout=printed, stderr=said)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - start
        printed.seek(0)
        said.seek(0)
        if status != 0:
            sys.exit(f"{command} failed:\n{said.read()}")
        return Run(seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6, printed.read())


def run_into_new_folder(*arguments: object, binary: Path = BINARY) -> Run:
    with tempfile.TemporaryDirectory(dir=FOLDER) as out:
        return run(binary, *arguments, "--out", out)


def beside_release(work: str, rounds: int, measure: Callable[[Path], Run]) -> None:
    """Shows the best run of our program and of the last release, which take turns."""
    pairs = [(measure(BINARY), measure(RELEASED)) for _ in range(rounds)]
    ours, released = min(own for own, _ in pairs), min(other for _, other in pairs)
    memory = f"{ours.megabytes:.0f} MB against {released.megabytes:.0f}"
    show(f"{work}; the last release", ours.seconds, released.seconds, memory)


def recording(hours: float) -> Path:
    """A simulated infant's 500 Hz ECG record, with breathing beside it."""
    folder = FOLDER / f"{hours}h"
    if not (folder / "simulated_ecg.hea").exists():
        run(BINARY, "simulate", "--hours", hours, "--out", folder)
    return folder / "simulated_ecg"


def agree(what: str, ours: float, theirs: float, tolerance: float) -> None:
    if not abs(ours - theirs) <= tolerance:
        sys.exit(f"{what}: we give {ours} and the peer gives {theirs}")


def show(work: str, ours_s: float, peer_s: float | None = None, remark: str = "") -> None:
    against = "" if peer_s is None else f"peer {duration(peer_s):>9} {peer_s / ours_s:7.1f}x"
    print(f"{work:<62} {duration(ours_s):>9}  {against:<23} {remark}", flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 1 else f"{seconds:.3g} s"


if __name__ == "__main__":
    cpu = Path("/proc/cpuinfo")
    lines = cpu.read_text().splitlines() if cpu.exists() else []
    facts = {name.strip(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    vectors = [name for name in ("avx2", "avx512f") if name in facts.get("flags", "").split()]
    print(facts.get("model name", platform.processor()), *vectors, sep=", ")
    packages = ["neorhythm", "sleepecg", "antropy", "neurokit2", "idtxl-uv", "PyWavelets", "scipy", "numpy"]
    packages += ["ts2vg", "networkx"]
    print(", ".join(f"{name} {version(name)}" for name in packages))
