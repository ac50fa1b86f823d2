"""Compare fundunit with PARI on seeded random fields, and on subgroups planted in PARI's units."""

import json
import random
import sys
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

from .measure import FUNDUNIT, ROOT, Json, execute, gp, header, line

# Any of these fields takes far less, so a run this long is a hang.
LIMIT = "120s"
# Fields whose answers are held at one time.
CHUNK = 2000
PLANS = [
    [],
    ["--method", "count"],
    ["--method", "search"],
    ["--method", "search", "--bound", "1000"],
    ["--bound", "10000"],
]


@dataclass
class Case:
    """A field with PARI's answer, and perhaps a subgroup with its index."""

    family: str
    polynomial: str
    discriminant: str
    r1: str
    r2: str
    torsion: str
    regulator: str
    invariants: str = "[]"
    index: str = ""
    subgroup: str = ""


def fault(case: Case, answer: Json) -> str | None:
    """What is wrong with an answer, if anything."""
    if "error" in answer:
        return str(answer["error"])
    found = [answer["proved"], answer["discriminant"], answer["signature"], answer["torsion"]["order"]]
    wanted = [True, case.discriminant, [int(case.r1), int(case.r2)], int(case.torsion)]
    if found != wanted:
        return f"{found}, not {wanted}"
    if abs(Decimal(answer["regulator"]) / Decimal(case.regulator) - 1) > Decimal("1e-24"):
        return f"regulator {answer['regulator']}, not {case.regulator}"
    if "class_group" in answer and list(map(int, answer["class_group"]["invariants"])) != json.loads(case.invariants):
        return f"class group {answer['class_group']['invariants']}, not {case.invariants}"
    count = answer["proof"]["count"]
    if count and Decimal(count["least_regulator"]) > Decimal(case.regulator):
        return f"counting bounds the regulator {case.regulator} from below by {count['least_regulator']}"
    return None


def products(answer: Json) -> list[object]:
    return [unit["factors"] for unit in answer["units"]]


def planted_fault(case: Case, answer: Json, choices: random.Random) -> str | None:
    """Certifies the case's subgroup under a random plan. The same units must come back."""
    # A search is out of reach in high rank.
    plans = PLANS if int(case.r1) + 2 * int(case.r2) <= 10 else PLANS[:2]
    flags = ["--seed", str(choices.randrange(1000)), *choices.choice(plans)]
    words = [FUNDUNIT, "certify", case.polynomial, "--units", "-", "--format", "json", "--time-limit", LIMIT]
    run = execute(words + flags, case.subgroup)
    if run.code:
        return f"certify {flags}: exit {run.code}: {run.messages}"
    result = json.loads(run.output)
    if result["proof"]["index"] != case.index or products(result) != products(answer):
        return f"certify {flags}: index {result['proof']['index']}, planted {case.index}, or other units"
    return fault(case, result)


def draw(counts: dict[str, int], seed: int) -> list[str]:
    """So many fields of each kind that families.gp names, with PARI's answers."""
    degrees = {name: [11, 40] if name == "high_degree" else [2, 10] for name in counts}
    reports = "; ".join(f"setrand({seed}); report({name}, {count}, {degrees[name]})" for name, count in counts.items())
    return gp(f'read("{ROOT}/bench/families.gp"); {reports}')


def batch(cases: list[Case], seed: int, *flags: str, tuning: str = "") -> list[Json]:
    words = ["env", f"FUNDUNIT_TUNING={tuning}", FUNDUNIT, "batch", "-", "--format", "json"]
    words += ["--time-limit", LIMIT, "--seed", str(seed), *flags]
    return list(map(json.loads, execute(words, "\n".join(case.polynomial for case in cases)).output.splitlines()))


def find_faults(cases: list[Case], seed: int) -> list[tuple[Case, str]]:
    """Every field with its class group, the planted subgroups, and for some the other ways to the same answer."""
    choices, found = random.Random(seed), []
    for case, answer in zip(cases, batch(cases, seed, "--class-group"), strict=True):
        wrong = fault(case, answer) or (case.subgroup and planted_fault(case, answer, choices))
        found += [(case, wrong)] if wrong else []
    # Fields that PARI can do are too small for the sparse linear algebra, unless it is forced on them.
    forced = cases[7::40]
    for case, answer in zip(forced, batch(forced, seed, "--class-group", tuning="sparse=0.01"), strict=True):
        wrong = fault(case, answer)
        found += [(case, f"sparse: {wrong}")] if wrong else []
    searchable = [case for case in cases[4::10] if int(case.r1) + 2 * int(case.r2) <= 10]
    counted, searched = (batch(searchable, seed, "--method", method) for method in ("count", "search"))
    for case, first, second in zip(searchable, counted, searched, strict=True):
        wrong = fault(case, first) or fault(case, second)
        if not wrong and products(first) != products(second):
            wrong = "other units"
        found += [(case, f"counting against the search: {wrong}")] if wrong else []
    return found


def run(counts: dict[str, int], seed: int, kept: Path | None) -> int:
    """PARI's answers take most of the time, so a file can keep them."""
    if kept and kept.exists():
        texts = kept.read_text().splitlines()
    else:
        texts = draw(counts, seed)
        if kept:
            kept.write_text("".join(text + "\n" for text in texts))
    cases = [Case(*text.split("\t")) for text in texts]
    faults: Counter[str] = Counter()
    for first in range(0, len(cases), CHUNK):
        for case, wrong in find_faults(cases[first : first + CHUNK], seed):
            faults[case.family] += 1
            print(f"{case.polynomial}: {wrong}", flush=True)
        print(f"{min(first + CHUNK, len(cases))} of {len(cases)}", file=sys.stderr)
    header("Family", "Fields", "Planted", "Faults")
    for family, total in Counter(case.family for case in cases).most_common():
        line([family, total, sum(case.family == family and bool(case.subgroup) for case in cases), faults[family]])
    print("\nSignatures:", *sorted({(int(case.r1), int(case.r2)) for case in cases}))
    return 1 if faults else 0
