"""How the time grows with length, number of recordings and threads, on two cores."""

import math
import os
import random
from pathlib import Path

from measure import BINARY, FOLDER, RELEASED, recording, run, run_into_new_folder, show, use_cores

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


def main() -> None:
    use_cores(2)
    print("\nScaling")
    for hours, threads in [(7, 1), (7, 2), (70, 2)]:
        ended = run_into_new_folder("analyze", recording(hours), "--threads", threads)
        show(f"analyze, {hours} hours, --threads {threads}", ended.seconds, remark=f"{ended.megabytes:.0f} MB")
    ended = run_into_new_folder("analyze", rr_list(days=30))
    show("analyze, 30-day RR list", ended.seconds, remark=f"{ended.megabytes:.0f} MB")
    os.environ["NEORHYTHM_SIMD"] = "avx2"
    show("analyze, 7 hours, AVX2", run_into_new_folder("analyze", recording(7)).seconds)
    del os.environ["NEORHYTHM_SIMD"]

    for count in (100, 1000):
        folder = FOLDER / f"{count}-short"
        for number in range(0 if folder.exists() else count):
            run(BINARY, "simulate", "--hours", SHORT_HOURS, "--seed", number, "--out", folder / str(number))
        ended = run_into_new_folder("analyze", folder)
        show(f"analyze, {count} recordings of 3 min", ended.seconds, remark=f"{ended.megabytes:.0f} MB")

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
    study = ["study", "information-transfer", cohort / "cohort.csv"]
    ours, released = (run_into_new_folder(*study, binary=binary) for binary in (BINARY, RELEASED))
    memory = f"{ours.megabytes:.0f} MB against {released.megabytes:.0f}"
    show("study information-transfer, 662 segments; the last release", ours.seconds, released.seconds, memory)


if __name__ == "__main__":
    main()
