"""Large fields: one run on all threads, and if asked a second proof from other relations."""

import json
import os
from pathlib import Path
from unittest import mock

from .measure import Json, figure, fundunit, header, line, rows

# The parts of a result that do not depend on how it was reached.
ANSWER = ["discriminant", "torsion", "regulator", "units"]


def answer(result: Json) -> list[object]:
    classes = result["class_group"]
    return [*(result[key] for key in ANSWER), classes["invariants"], classes["narrow_invariants"]]


def second_proof(words: list[str]) -> Json:
    """A small order has too few short lines for a seed to choose among, so the base changes too."""
    with mock.patch.dict(os.environ, FUNDUNIT_TUNING="primes=0.8"):
        return fundunit([*words, "--seed", "1"])[1]


def run(only: str, folder: Path | None, twice: bool) -> None:
    """Class groups are proved in degree 2. Elsewhere that is out of reach, and they rest on a hypothesis."""
    header("Field", "Units", "Sieve", "Linear algebra", "Proof", "Class group", "MiB", "Regulator", "Class number")
    for row in rows(only, ["records"]):
        is_quadratic = int(row["r1"]) + 2 * int(row["r2"]) == 2
        words = [row["polynomial"], "--class-group=" + ("proved" if is_quadratic else "grh")]
        whole, result, phases = fundunit(words)
        if not result["proved"] or (is_quadratic and not result["class_group"]["proved"]):
            raise RuntimeError(f"{row['name']} is not proved")
        if twice and answer(second_proof(words)) != answer(result):
            raise RuntimeError(f"{row['name']}: the two proofs disagree")
        groups = [["candidates"], ["linear algebra"], ["counting", "saturation"], ["classes", "splitting"]]
        parts = [sum(phases[name]["wall"] for name in names if name in phases) for names in groups]
        times = [figure(seconds) if seconds else "" for seconds in [whole.wall - parts[-1], *parts]]
        sizes = [whole.peak >> 20, f"{float(result['regulator']):.3e}", result["class_group"]["order"]]
        line([row["name"], *times, *sizes])
        if folder:
            (folder / f"{row['name']}.json").write_text(json.dumps(result) + "\n")
