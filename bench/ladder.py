"""Whole runs on the ladder, each field's peers right beside it."""

import json
import statistics
import sys
from pathlib import Path

from .measure import GP, Json, execute, figure, fundunit, header, line, rows

PHASES = ["field", "candidates", "saturation", "baby steps", "giant steps"]
# Runs longer than this many seconds are not repeated on one thread.
LONGEST_REPEAT = 25
SAGEBRUSH = """
import sys, time
from sagebrush import nf
job, argument = getattr(nf, sys.argv[1]), eval(sys.argv[2])
start = time.perf_counter()
job(argument)
print(1000 * (time.perf_counter() - start))
"""


def ours(row: dict[str, str], flags: list[str]) -> Json:
    """The median of three runs, or one run if it is long. The answer is checked against the table."""
    runs = [fundunit([row["polynomial"], *flags])]
    if runs[0][0].wall < 0.3:
        runs += [fundunit([row["polynomial"], *flags]) for _ in range(2)]
    middle = statistics.median_low(run.wall for run, _, _ in runs)
    run, result, phases = next(entry for entry in runs if entry[0].wall == middle)
    if not result["proved"] or abs(float(result["regulator"]) / float(row["regulator"]) - 1) > 1e-14:
        raise RuntimeError(f"{row['name']}: the regulator is {result['regulator']}")
    return {"wall": run.wall, "cpu": run.cpu, "peak": run.peak, "finished": True, "phases": phases}


def peer(command: list[str], script: str, limit: float) -> Json:
    """A peer's own clock, which leaves out its start-up; the limit if it did not finish."""
    run = execute(command, script, limit)
    finished = run.code == 0 and run.output.strip().replace(".", "").isdigit()
    wall = max(float(run.output), 1) / 1000 if finished else run.wall
    return {"wall": wall, "cpu": run.cpu, "peak": run.peak, "finished": finished}


def peers(row: dict[str, str], limit: float, slow_limit: float, stalled: set[tuple[str, str]]) -> Json:
    """A slow peer that has stalled in a signature is not tried on its larger fields."""
    polynomial, signature = row["polynomial"], row["name"].rsplit("-", 1)[0]
    quadratic = signature == "r2-c0"

    def timed(job: str) -> str:
        return f"t = getwalltime(); {job}; print(getwalltime() - t)"

    unproved = f"quadclassunit({row['discriminant']})" if quadratic else f"bnfinit({polynomial}, 1)"
    coefficients = execute(GP, f"print(Vecrev({polynomial}))").output
    call = ["quadratic_class_group", row["discriminant"]] if quadratic else ["bnf", coefficients]
    found = {"pari": peer(GP, timed(unproved), limit)}
    slow = {
        "sagebrush": ([sys.executable, "-c", SAGEBRUSH, *call], ""),
        "bnfcertify": (GP, timed(f"bnfcertify(bnfinit({polynomial}, 1))")),
    }
    for name, (command, script) in slow.items():
        if (name, signature) not in stalled:
            found[name] = peer(command, script, slow_limit)
            # bnfcertify takes a hundred times as long on the next row.
            if not found[name]["finished"] or (name == "bnfcertify" and found[name]["wall"] > slow_limit / 10):
                stalled.add((name, signature))
    return found


def seconds(measure: Json | None) -> str:
    return "" if measure is None else ("" if measure["finished"] else "> ") + figure(measure["wall"])


def run(only: str, limit: float, slow_limit: float, dump: Path | None, picture: Path | None) -> None:
    header("Field", "All threads", "One thread", "CPU", "MiB", "Phases, %", "PARI", "Ratio", "sagebrush", "bnfcertify")
    results: list[Json] = []
    stalled: set[tuple[str, str]] = set()
    for row in rows(only):
        result: Json = {"name": row["name"], "all": ours(row, [])}
        if result["all"]["wall"] < LONGEST_REPEAT:
            result["one"] = ours(row, ["--threads", "1"])
        results.append(result | peers(row, limit, slow_limit, stalled))
        last, best = results[-1], results[-1]["all"]
        total = sum(phase["wall"] for phase in best["phases"].values())
        shares = "/".join(f"{100 * best['phases'].get(name, {'wall': 0})['wall'] / total:.0f}" for name in PHASES)
        ratio = ("" if last["pari"]["finished"] else "< ") + figure(best["wall"] / last["pari"]["wall"])
        usage = [seconds(best), seconds(last.get("one")), figure(best["cpu"]), best["peak"] >> 20, shares]
        others = [seconds(last["pari"]), ratio, seconds(last.get("sagebrush")), seconds(last.get("bnfcertify"))]
        line([row["name"], *usage, *others])
        if dump:
            dump.write_text(json.dumps(results, indent=1))
    print()
    header("Field", "Measured", "Predicted by `plan`", "One thread over all")
    for row, result in zip(rows(only), results, strict=True):
        if result["one" if "one" in result else "all"]["wall"] > 10:
            plan, wall = fundunit(["plan", row["polynomial"]])[1], result["all"]["wall"]
            gain = f"{result['one']['wall'] / wall:.2f}" if "one" in result else ""
            line([row["name"], figure(wall), figure(plan["seconds"]), gain])
    if picture:
        plot(results, picture)


def plot(results: list[Json], path: Path) -> None:
    import matplotlib.pyplot as plt

    plt.rcParams["svg.fonttype"] = "none"
    panels = {"r2-c0": "Real quadratic", "r3-c0": "Totally real cubic", "r4-c0": "Totally real quartic"}
    series = {
        "bnfcertify": ("PARI bnfcertify, proved", "#d55e00", "s-"),
        "pari": ("PARI, unproved", "#e69f00", "o--"),
        "sagebrush": ("sagebrush, unproved", "#777777", "^--"),
        "all": ("fundunit, proved", "#0b4f8a", "o-"),
    }
    picture, axes = plt.subplots(1, len(panels), figsize=(10, 3.6), sharey=True, layout="constrained")
    for axis, (signature, title) in zip(axes, panels.items(), strict=True):
        for name, (label, colour, style) in series.items():
            done = [r for r in results if r["name"].startswith(signature) and r.get(name, {}).get("finished")]
            digits = [int(r["name"].rsplit("d", 1)[1]) for r in done]
            axis.semilogy(digits, [r[name]["wall"] for r in done], style, color=colour, label=label, markersize=4)
        axis.set(title=title, xlabel="digits of the discriminant")
        axis.grid(alpha=0.3)
    axes[0].set_ylabel("seconds")
    picture.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    picture.savefig(path, metadata={"Date": None, "Creator": None})


def ranks(only: str) -> None:
    header("Field", "Two threads", "Two ranks of one thread", "Ratio")
    launcher = ["mpirun", "--oversubscribe", "--bind-to", "none", "-n", "2"]
    for row in rows(only):
        threads, result, _ = fundunit([row["polynomial"], "--threads", "2"])
        spread, same, _ = fundunit([row["polynomial"], "--threads", "1"], launcher)
        if same["units"] != result["units"]:
            raise RuntimeError(f"{row['name']}: the ranks disagree with the threads")
        line([row["name"], f"{threads.wall:.1f}", f"{spread.wall:.1f}", f"{spread.wall / threads.wall:.2f}"])
