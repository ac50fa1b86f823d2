"""Measure fundunit against its peers. Each part prints Markdown tables for docs/performance.md."""

import argparse
import sys
from pathlib import Path

from . import certificates, classes, differential, high, ladder, questions, records, steps, sweep, tables


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parts = parser.add_subparsers(dest="part", required=True)
    climb = parts.add_parser("ladder", help="whole runs against PARI and sagebrush")
    climb.add_argument("--only", default="", metavar="REGEX", help="rows whose name matches")
    climb.add_argument("--limit", type=float, default=300, help="seconds for PARI's unproved answer")
    climb.add_argument("--slow-limit", type=float, default=10, help="seconds for bnfcertify and for sagebrush")
    climb.add_argument("--data", type=Path, help="write every measurement here, as a table")
    climb.add_argument("--plot", type=Path, help="draw time against discriminant here, as SVG")
    large = parts.add_parser("records", help="fields of 50 digits and more, with their class groups")
    large.add_argument("--only", default="d[567]", metavar="REGEX")
    large.add_argument("--results", type=Path, help="write the results into this folder")
    large.add_argument("--twice", action="store_true", help="prove each again, from other relations")
    tall = parts.add_parser("high", help="fields of degree 9 to 64 on one thread, against PARI")
    tall.add_argument("--only", default="", metavar="REGEX", help="rows whose name matches")
    tall.add_argument("--limit", type=float, default=300, help="seconds for PARI's unproved answer")
    parts.add_parser("steps", help="the cost of a prime, a baby step and a giant step")
    parts.add_parser("exponents", help="step counts against the regulator, for the three methods")
    many = parts.add_parser("tables", help="throughput on small fields, against bnfinit and bnfcertify")
    many.add_argument("--fields", type=int, default=10_000)
    ranks = parts.add_parser("ranks", help="two MPI ranks against two threads; needs a build with --features mpi")
    ranks.add_argument("--only", default="r2-c0-d65|r1-c1-d60", metavar="REGEX")
    compare = parts.add_parser("differential", help="compare answers with PARI's on random fields")
    compare.add_argument("--fields", type=int, default=20_000)
    compare.add_argument("--high", type=int, default=200, help="more fields, of degree 7 to 10 with many real places")
    compare.add_argument("--high-degree", type=int, default=300, help="more fields, of degree 11 to 40")
    compare.add_argument("--small", type=int, default=0, help="more fields, small and of degree 2 to 4")
    compare.add_argument("--cases", type=Path, help="keep the fields and PARI's answers here, or take them from here")
    compare.add_argument("--class-groups", type=int, default=5_000, help="more fields, with generators and signs")
    compare.add_argument("--seed", type=int, default=1)
    vary = parts.add_parser("sweep", help="the effect of each parameter of index calculus on the whole run")
    vary.add_argument("--only", default="d40", metavar="REGEX")
    vary.add_argument("--parameters", nargs="+", default=sweep.PARAMETERS)
    vary.add_argument("--factors", nargs="+", type=float, default=[0.7, 1.4])
    vary.add_argument("--seeds", type=int, default=1, help="runs to average")
    asking = parts.add_parser("questions", help="compare principal, sunits, norm, log, --order and pell with PARI")
    asking.add_argument("--fields", type=int, default=2000)
    asking.add_argument("--seed", type=int, default=1)
    ideals = parts.add_parser("principal", help="a first and a further principal ideal, against bnfisprincipal")
    ideals.add_argument("--only", default="(r2-c0|r1-c1|r3-c0|r0-c2|r2-c1|r4-c0)-d30", metavar="REGEX")
    ideals.add_argument("--ideals", type=int, default=100)
    checked = parts.add_parser("certificates", help="write a certificate for each field, and run both checkers")
    checked.add_argument("--tables", nargs="+", default=["small", "special", "high", "ladder"])
    checked.add_argument("--only", default=r"^(?!r\d+-c\d+-d(3[1-9]|[4-9]))", metavar="REGEX")
    checked.add_argument("--class-group", choices=["auto", "proved", "grh"])
    checked.add_argument("--limit", type=float, default=600, help="seconds for any one process")
    checked.add_argument("--list-from", type=float, default=1, help="seconds from which a field gets its own line")
    grouped = parts.add_parser("classes", help="the cost of the class group, against the units' and PARI's")
    grouped.add_argument("--tables", nargs="+", default=["classes"])
    grouped.add_argument("--only", default=r"-d\d", metavar="REGEX")
    grouped.add_argument("--class-group", choices=["auto", "proved", "grh"], default="proved")
    grouped.add_argument("--limit", type=float, default=30, help="seconds for PARI's unproved answer; 0 for none")
    options = parser.parse_args()
    match options.part:
        case "ladder":
            ladder.run(options.only, options.limit, options.slow_limit, options.data, options.plot)
        case "records":
            records.run(options.only, options.results, options.twice)
        case "high":
            high.run(options.only, options.limit)
        case "steps":
            steps.costs()
        case "exponents":
            steps.exponents()
        case "tables":
            tables.throughput(options.fields)
        case "ranks":
            ladder.ranks(options.only)
        case "sweep":
            sweep.run(options.only, options.parameters, options.factors, options.seeds)
        case "certificates":
            return certificates.run(options.tables, options.only, options.class_group, options.limit, options.list_from)
        case "classes":
            classes.speed(options.tables, options.only, options.class_group, options.limit)
        case "questions":
            return questions.differential(options.fields, options.seed)
        case "principal":
            questions.speed(options.only, options.ideals)
        case _:
            counts = {"mixed": options.fields, "many_real": options.high, "high_degree": options.high_degree}
            failed = differential.run(counts | {"small": options.small}, options.seed, options.cases)
            if options.class_groups:
                failed |= classes.run(options.class_groups, options.seed)
            return failed
    return 0


if __name__ == "__main__":
    sys.exit(main())
