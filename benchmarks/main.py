"""Times phel against a plain KINSOL program, SciPy and LAMMPS, and prints Markdown tables."""
import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path
from typing import Iterable, Optional, Sequence

import scipy

from cases import Case, Cases, Entry, distance
from contenders import Failure, execute, lammps_version, program

SOURCE = Path(__file__).resolve().parent.parent
LONG_RUN = 15  # s: one of these averages the noise out by itself


def measure(entry: Entry, with_error: bool) -> None:
    if entry.failure or (entry.result and entry.result.seconds > LONG_RUN):
        return
    try:
        result = entry.run()
        if entry.result is None or result.seconds < entry.result.seconds:
            entry.result = result
        if with_error and entry.reference and entry.error is None:
            entry.error = distance(result.positions, entry.reference())
    except Failure as failure:
        entry.failure = str(failure)


def table(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [heading, ["---"] * len(heading), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def number(value: Optional[float], form: str, factor: float = 1) -> str:
    return "" if value is None else format(value * factor, form)


def milliseconds(seconds: Optional[float]) -> str:
    return number(seconds, ".0f" if seconds and seconds > 0.1 else ".3g", 1e3)


def entry_cells(entry: Entry) -> list[str]:
    r = entry.result
    if r is None:
        return [""] * 6 + [f"failed: {entry.failure}"]
    work = [] if r.linear_solver == "none" else [r.linear_solver]
    work += [f"{count / r.steps:.3g} {name}" for name, count in (
        ("Newton", r.newton_iterations), ("linear", r.linear_iterations),
        ("LU", r.factorizations), ("halved", r.halved_steps)) if count]
    work += [f"failed: {entry.failure}"] if entry.failure else []
    return [milliseconds(r.seconds), milliseconds(r.cpu_seconds), milliseconds(r.setup_seconds),
            number(entry.error, ".1e"), number(r.drift, ".1e"), str(r.steps), ", ".join(work)]


def target_rows(case: Case) -> Iterable[list[str]]:
    for target in case.targets:
        try:
            measured, met = target.judge()
            verdict = "met" if met else "**missed**"
        except Failure as failure:
            measured, verdict = str(failure), "**not measured**"
        yield [case.title, target.subject, measured, target.goal, verdict]


def conditions(build: Path, rounds: int, with_lammps: bool) -> str:
    def first(pattern: str, path: Path) -> str:
        found = re.search(pattern, path.read_text(), re.MULTILINE)
        return found[1] if found else "unknown"

    cache = build / "CMakeCache.txt"
    ours = program(build / "benchmarks/simulate", end=0.01)
    compiler = execute([first(r"^CMAKE_C_COMPILER:\w+=(.*)", cache), "--version"]).splitlines()[0]
    try:
        owner = execute(["dpkg-query", "--search", first(r"^SUNDIALS_DIR:\w+=(.*)", cache)])
        origin = "the package " + execute(["dpkg-query", "--show", owner.split(":")[0]])
    except Failure:
        origin = "a local build"
    processor = first(r"^model name\s*: (.*)", Path("/proc/cpuinfo"))
    return "\n".join([
        f"- {processor}, {os.cpu_count()} cores, {platform.machine()}, {ours.kernels} kernels;"
        f" load average {os.getloadavg()[1]:.1f}",
        f"- {compiler}; SUNDIALS {ours.sundials} from {' '.join(origin.split())}",
        f"- SciPy {scipy.__version__}" + (f"; LAMMPS {lammps_version()}" if with_lammps else ""),
        f"- Best of {rounds} interleaved rounds. phel's times include the invariants of every step;"
        " SciPy's and LAMMPS's include none.",
        "- Error: the largest in any coordinate at the end. Drift: relative to the largest energy"
        " in play."])


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help="default: all; see --list")
    parser.add_argument("--list", action="store_true", help="print the names of the cases")
    parser.add_argument("--rounds", type=int, default=3, help="runs of each contender (default 3)")
    parser.add_argument("--quick", action="store_true", help="phel alone: no peers and no errors")
    parser.add_argument("--build", type=Path, default=SOURCE / "build/release", metavar="DIR",
                        help="the build to time")
    options = parser.parse_args()
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")

    done = []
    with tempfile.TemporaryDirectory() as scratch:
        programs = options.build / "benchmarks"
        known = Cases(SOURCE, programs, Path(scratch), peers=not options.quick).by_name
        if options.list:
            print("\n".join(known))
            return 0
        for name in set(options.cases) - set(known):
            parser.error(f"no case is called {name}; choose from {', '.join(known)}")
        for name in options.cases or known:
            print(f"{name}...", file=sys.stderr)
            case = known[name]()
            case.entries = [e for e in case.entries if not (options.quick and e.is_peer)]
            for entry in case.entries * options.rounds:
                measure(entry, with_error=not options.quick)
            done.append(case)

    entries = [(case, entry) for case in done for entry in case.entries]
    print(table(["case", "measure", "result", "target", "verdict"],
                (row for case in done for row in target_rows(case)
                 if not (options.quick and row[2].endswith("not run")))))
    print(table(["case", "contender", "time, ms", "CPU, ms", "set-up, ms", "error, m", "drift",
                 "steps", "solver, and work a step"],
                ([case.title, entry.name, *entry_cells(entry)] for case, entry in entries)))
    print(conditions(options.build, options.rounds,
                     any(entry.result and "LAMMPS" in entry.name for _, entry in entries)))
    return 1 if any(entry.failure for _, entry in entries) else 0


if __name__ == "__main__":
    sys.exit(main())
