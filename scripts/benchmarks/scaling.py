"""How the time grows with length, number of recordings and threads, on two cores and beside the last release."""

import math
import os
import random
from pathlib import Path

from measure import BINARY, FOLDER, beside_release, recording, run, run_into_new_folder, show, use_cores

SHORT_HOURS = 0.05
# A simulated recording is one segment, and every fourth infant has two.
INFANTS_FOR_662_SEGMENTS = 529


def rr_list(days: int) -> Path:
    """A wandering rhythm of about 160 bpm in whole milliseconds, which misses a beat in every thousand."""
    path = FOLDER / f"rr-{days}d.csv"
    if not path.exists():
        noise, drift_ms = random.Random(1), 0.0
        with path.open("w") as file:
            file.write("rr_ms\n")
            for beat in range(days * 24 * 60 * 160):
                drift_ms = 0.98 * drift_ms + noise.gauss(0, 2)
                rr_ms = 375 + 20 * math.sin(beat / 2000) + drift_ms
                file.write(f"{round(rr_ms if beat % 1000 < 999 else 2 * rr_ms)}\n")
    return path


def compare(work: str, rounds: int, *arguments: object) -> None:
    beside_release(work, rounds, lambda binary: run_into_new_folder(*arguments, binary=binary))


def main() -> None:
    use_cores(2)
    print("\nScaling")
    beside_release("hrv, 7 hours", 40, lambda binary: run(binary, "hrv", recording(7)))
    beside_release("hrv, 70 hours", 10, lambda binary: run(binary, "hrv", recording(70)))
    for hours, threads, rounds in [(7, 1, 2), (7, 2, 3), (70, 2, 1)]:
        work = f"analyze, {hours} hours, --threads {threads}"
        compare(work, rounds, "analyze", recording(hours), "--threads", threads)
    compare("analyze, 30-day RR list", 1, "analyze", rr_list(days=30))
    os.environ["NEORHYTHM_SIMD"] = "avx2"
    show("analyze, 7 hours, AVX2", run_into_new_folder("analyze", recording(7)).seconds)
    del os.environ["NEORHYTHM_SIMD"]

    for count, rounds in [(100, 3), (1000, 3)]:
        folder = FOLDER / f"{count}-short"
        for number in range(0 if folder.exists() else count):
            run(BINARY, "simulate", "--hours", SHORT_HOURS, "--seed", number, "--out", folder / str(number))
        # The last release takes each of these for a recording, and fails on it.
        for trends in folder.glob("*/*.trends.csv"):
            trends.unlink()
        compare(f"analyze, {count} recordings of 3 min", rounds, "analyze", folder)

    cohort = FOLDER / "information-transfer"
    if not (cohort / "cohort.csv").exists():
        run(
            BINARY,
            "simulate",
            "--cohort",
            "information-transfer",
            "--infants",
            INFANTS_FOR_662_SEGMENTS,
            "--out",
            cohort,
        )
    compare("study information-transfer, 662 segments", 1, "study", "information-transfer", cohort / "cohort.csv")


if __name__ == "__main__":
    main()
