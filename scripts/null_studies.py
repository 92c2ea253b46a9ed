"""Check that the studies find nothing in cohorts where there is nothing to find.

A null named after a study simulates its cohort as waveform files with `--effect 0`. The others are built to fool a
study, from lists of RR intervals, which are real where the folder NEORHYTHM_DATA (default ../shared/data) is there.
For each seed the study runs on a new cohort, and the mean of each score must lie near what chance gives. Exits with 1
if one does not.

    python3 scripts/null_studies.py --seeds 100 sepsis-hrv mixed-monitors
"""

import argparse
import csv
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from nulls import made_up_events, mixed_monitors, repeated_recordings, slowed_breathing

SIGNIFICANCE = 0.05
# A mean that lies this many standard errors outside its range fails.
STANDARD_ERRORS = 3
# What the study printed, kept beside its results.
FINDINGS = "findings.txt"


@dataclass(frozen=True)
class Check:
    """A number from one study's output folder, and the range that its mean has by chance."""

    name: str
    score: Callable[[Path], float]
    low: float
    high: float


@dataclass(frozen=True)
class Null:
    study: str
    checks: list[Check]
    # Writes a cohort and returns its sheet; without one, the study's own cohort is simulated.
    write_cohort: Callable[[Path, int, Path | None], Path] | None = None
    flags: tuple[str, ...] = ()
    # If only the sheet changes with the seed, the study keeps its own seed and reuses what it measured.
    same_recordings: bool = False


def rejections(name: str, **wanted: str) -> Check:
    """The share of significant results among the rows of tests.csv that hold the `wanted` cells."""

    def score(out: Path) -> float:
        with (out / "tests.csv").open(encoding="utf-8-sig") as file:
            rows = [row for row in csv.DictReader(file) if wanted.items() <= row.items() and row["p_value"]]
        return statistics.mean(float(row["p_value"]) < SIGNIFICANCE for row in rows)

    # A rank test on few infants cannot use up all of its 5 %.
    return Check(f"share of p < {SIGNIFICANCE}: {name}", score, 0.035, SIGNIFICANCE)


def biased(name: str, **wanted: str) -> Check:
    """The same share for a paper's test that is known to reject too often: shown, and not held to 5 %."""
    return replace(rejections(name, **wanted), high=1.0)


def finding(words: str, low: float, high: float) -> Check:
    """The share of cohorts whose findings hold these words."""

    def score(out: Path) -> float:
        return float(words in (out / FINDINGS).read_text(encoding="utf-8"))

    return Check(f"share of findings that say '{words}'", score, low, high)


def from_model(key: str) -> Callable[[Path], float]:
    return lambda out: float(json.loads((out / "model.json").read_text(encoding="utf-8"))[key])


def age_model(score: Callable[[dict[str, float]], float]) -> Callable[[Path], float]:
    """Scores the saved model of age by its accuracy on unseen infants."""
    return lambda out: float(score(json.loads((out / "model.json").read_text(encoding="utf-8"))["unseen_infants"]))


def risk_model(score: Callable[[float, float, float], float]) -> Callable[[Path], float]:
    """Scores the saved model of risk by its cross-validated AUC and the limits of that interval."""
    return lambda out: float(score(*json.loads((out / "model.json").read_text(encoding="utf-8"))["auc"]))


AGE_MODEL = [
    Check("MAE over the baseline's", age_model(lambda it: it["mae_weeks"] / it["baseline_mae_weeks"]), 1, math.inf),
    Check("share of models said to beat the mean", age_model(lambda it: it["beats_the_mean"]), 0, SIGNIFICANCE),
]
CHECKS: dict[str, list[Check]] = {
    "bradycardia-coupling": [
        rejections("matched mutual information", family="matched", feature="mi_excess_bits"),
        biased("mutual information as published", family="published", feature="mi_bits"),
    ],
    "information-transfer": [
        rejections("groups, on infants", family="infants"),
        biased("groups, on segments as published", family="segments", effect="group"),
    ],
    "sepsis-coupling": [
        rejections("bands", family="fraction_above 0.9"),
        rejections("all Mann-Whitney tests", test="mann_whitney"),
        rejections("all Kruskal-Wallis tests", test="kruskal_wallis"),
    ],
    "sepsis-hrv": [
        rejections("measures", family="measures"),
        Check("cross-validated AUC", from_model("cross_validated_area"), 0.5, 0.5),
        Check("apparent AUC", from_model("apparent_area"), 0.5, 1.0),
        finding("which is the estimate to report", 0, SIGNIFICANCE),
    ],
    "maturation": [
        *(rejections(f"slopes in {scheme}", family=f"age_{scheme}") for scheme in ("pb", "bb", "wb")),
        *AGE_MODEL,
    ],
}
NULLS = {study: Null(study, checks) for study, checks in CHECKS.items()} | {
    "slowed-breathing": Null("bradycardia-coupling", CHECKS["bradycardia-coupling"], slowed_breathing.write_cohort),
    "repeated-recordings": Null(
        "maturation",
        [
            rejections("slopes", family="age_pb"),
            biased("correlations as published", family="age_pb_as_published"),
            *AGE_MODEL,
        ],
        repeated_recordings.write_cohort,
        # No check looks at the other rates.
        ("--set=study.maturation.other_leaders_rates_hz=[]",),
        same_recordings=True,
    ),
    "made-up-events": Null(
        "before-event",
        [
            *(rejections(name, family=name) for name in ("change_against_controls", "against_controls")),
            rejections("against_baseline", family="against_baseline"),
            Check("cross-validated AUC", risk_model(lambda area, low, high: area), 0.5, 0.5),
            Check(
                "share of AUC intervals without 0.5", risk_model(lambda _, low, high: not low <= 0.5 <= high), 0, 0.05
            ),
        ],
        made_up_events.write_cohort,
        made_up_events.FLAGS,
        same_recordings=True,
    ),
    "mixed-monitors": Null(
        "sepsis-hrv",
        [
            biased("measures", family="measures"),
            biased("sample entropy", family="measures", feature="sampen"),
            finding("differ in resolution", 1, 1),
        ],
        mixed_monitors.write_cohort,
    ),
    "mixed-monitors-rounded": Null(
        "sepsis-hrv",
        [
            *CHECKS["sepsis-hrv"],
            rejections("sample entropy", family="measures", feature="sampen"),
            finding("differ in resolution", 0, 0),
        ],
        mixed_monitors.write_cohort,
        ("--common-resolution",),
    ),
}


def run(command: list[str]) -> str:
    ended = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    if ended.returncode != 0:
        sys.exit(f"{' '.join(command)} failed:\n{ended.stderr}")
    return ended.stdout


def data_folder() -> Path | None:
    folder = Path(os.environ.get("NEORHYTHM_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
    return folder if folder.is_dir() else None


def score_cohort(program: str, null: Null, seed: int, simulation_flags: list[str], scratch: Path) -> list[float]:
    cohort, out = scratch / "cohort", scratch / "out"
    if not null.same_recordings:
        for folder in (cohort, out):
            shutil.rmtree(folder, ignore_errors=True)
    if null.write_cohort:
        sheet = null.write_cohort(cohort, seed, data_folder())
    else:
        simulate = [program, "simulate", "--cohort", null.study, "--effect", "0", "--out", str(cohort)]
        run([*simulate, *simulation_flags, "--seed", str(seed)])
        sheet = cohort / "cohort.csv"
    flags = [*null.flags, *(flag for flag in simulation_flags if flag.startswith("--set="))]
    flags += [] if null.same_recordings else ["--seed", str(seed)]
    findings = run([program, "study", null.study, str(sheet), "--out", str(out), *flags])
    (out / FINDINGS).write_text(findings, encoding="utf-8")
    return [check.score(out) for check in null.checks]


def report(name: str, check: Check, scores: tuple[float, ...]) -> bool:
    mean, error = statistics.mean(scores), statistics.stdev(scores) / math.sqrt(len(scores))
    # A few cohorts without one rejection have no scatter, but are no evidence against a share of 5 %.
    reach = STANDARD_ERRORS * (error or math.sqrt(check.low * (1 - check.low) / len(scores)))
    passed = check.low - reach <= mean <= check.high + reach
    print(f"{'ok    ' if passed else 'FAILED'} {name}: {check.name}: {mean:.3f} (standard error {error:.3f})")
    return passed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("nulls", nargs="*", metavar="NULL", help=f"any of {', '.join(NULLS)}; by default all")
    parser.add_argument("--seeds", type=int, default=100, help="the number of cohorts for each null")
    parser.add_argument("--program", default="target/release/neorhythm", help="the neorhythm command")
    parser.add_argument("--infants", help="passed to simulate; by default the paper's number")
    parser.add_argument("--hours", help="passed to simulate")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE", help="passed to both commands")
    arguments = parser.parse_args()
    if arguments.seeds < 2 or not set(arguments.nulls) <= set(NULLS):
        parser.error(f"give at least 2 seeds, and nulls among {', '.join(NULLS)}")
    flags = [f"--{name}={value}" for name in ("infants", "hours") if (value := getattr(arguments, name))]
    flags += [f"--set={change}" for change in arguments.set]

    passed = []
    for name in arguments.nulls or NULLS:
        null = NULLS[name]
        if null.write_cohort:
            print(f"       {name}: the RR intervals are {'real' if data_folder() else 'simulated'}")
        with tempfile.TemporaryDirectory() as scratch:
            seeds = range(arguments.seeds)
            by_seed = [score_cohort(arguments.program, null, seed, flags, Path(scratch)) for seed in seeds]
        by_check = zip(null.checks, zip(*by_seed, strict=True), strict=True)
        passed += [report(name, check, scores) for check, scores in by_check]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
