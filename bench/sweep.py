"""Vary each parameter of index calculus in turn, and time the whole proved run on one thread."""

import os
from collections.abc import Sequence

from .measure import figure, fundunit, header, line, rows

# The names that src/candidates/tuning.rs knows.
PARAMETERS = [
    "primes",
    "line",
    "job",
    "large",
    "power",
    "unsieved",
    "slack",
    "leeway",
    "usual",
    "surplus",
    "sparse",
    "pool",
    "share",
    "ideal",
]


def seconds(polynomial: str, setting: str, seeds: int) -> float:
    """The mean CPU time under a setting such as `primes=1.4`."""
    os.environ["FUNDUNIT_TUNING"] = setting
    runs = [fundunit([polynomial, "--threads", "1", "--seed", str(seed)])[0] for seed in range(seeds)]
    return sum(run.cpu for run in runs) / seeds


def run(only: str, parameters: Sequence[str], factors: Sequence[float], seeds: int) -> None:
    """Prints each time as a multiple of the default's. A row is well tuned if none is much under 1."""
    fixed = os.environ.get("FUNDUNIT_TUNING", "")
    settings = [f"{name}={factor:g}" for name in parameters for factor in factors]
    header("Field", "Seconds", *settings)
    for row in rows(only, ["ladder", "records", "high"]):
        default = seconds(row["polynomial"], fixed, seeds)
        ratios = [seconds(row["polynomial"], f"{setting},{fixed}", seeds) / default for setting in settings]
        line([row["name"], figure(default), *(f"{ratio:.2f}" for ratio in ratios)])
