"""What the benchmark runs, and the targets that it holds the results to."""
import bisect
import math
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path
from typing import Any, Callable, Optional, Sequence

import numpy as np

import structures
from contenders import Failure, Result, lammps, program, scipy_pendulum

Run = Callable[[], Result]
Reference = Callable[[], np.ndarray]
ACCURACY = 1e-8  # m, of the pendulum's races


@dataclass
class Entry:
    """A contender in a case, and its best result so far."""
    name: str
    run: Run
    reference: Optional[Reference] = None
    is_peer: bool = False
    result: Optional[Result] = None
    error: Optional[float] = None  # m
    failure: str = ""

    @property
    def best(self) -> Result:
        if self.result is None:
            raise Failure(f"{self.name}: {self.failure or 'not run'}")
        return self.result


@dataclass
class Target:
    subject: str
    goal: str
    judge: Callable[[], tuple[str, bool]]  # what was measured, and whether that meets the goal


@dataclass
class Case:
    title: str
    entries: list[Entry]
    targets: list[Target] = field(default_factory=list)


def at_least(subject: str, bound: float, measure: Callable[[], float]) -> Target:
    return Target(subject, f"at least {bound:g}", lambda: (f"{measure():.3g}", measure() >= bound))


def at_most(subject: str, bound: float, measure: Callable[[], float]) -> Target:
    return Target(subject, f"at most {bound:g}", lambda: (f"{measure():.3g}", measure() <= bound))


def holds(subject: str, check: Callable[[], bool]) -> Target:
    return Target(subject, "yes", lambda: ("yes" if check() else "no", check()))


def ratio(first: Entry, second: Entry) -> Callable[[], float]:
    return lambda: first.best.seconds / second.best.seconds


def distance(positions: np.ndarray, reference: np.ndarray) -> float:
    return float(np.max(abs(positions - reference)))


def tolerances(loosest: int, tightest: int) -> list[float]:
    return [float(f"{10 ** (n / 4):.2g}") for n in range(4 * loosest, 4 * tightest - 1, -1)]


def cheapest(settings: Sequence[Any], run: Callable[[Any], Result], exact: np.ndarray) -> Any:
    """The first of ever finer settings that reaches ACCURACY, by bisection; or else the last."""
    def is_accurate(setting: Any) -> bool:
        try:
            return distance(run(setting).positions, exact) <= ACCURACY
        except Failure:
            return True  # too fine to run: look among the coarser ones

    return settings[bisect.bisect_left(settings, True, hi=len(settings) - 1, key=is_accurate)]


class Cases:
    def __init__(self, source: Path, programs: Path, scratch: Path, peers: bool) -> None:
        self.source, self.programs, self.scratch, self.peers = source, programs, scratch, peers
        self.by_name: dict[str, Callable[[], Case]] = {
            "pendulum": partial(self.against_baseline, "pendulum", 1e4, [6]),
            "chain": partial(self.against_baseline, "grid:1000x1x1", 1e4, [8, 25]),
            "net": partial(self.against_baseline, "grid:20x20x1", 1e4, [250]),
            "block": partial(self.against_baseline, "grid:6x6x6", 1e4, [500]),
            "stiff-chain": partial(self.against_baseline, "grid:1000x1x1", 1e8, [12]),
            "stiff-net": partial(self.against_baseline, "grid:20x20x1", 1e8, [25]),
            "lammps-net": self.lammps_net,
            "lammps-chain": self.lammps_chain,
            "scipy": self.against_scipy,
            "accuracy": self.against_adaptive,
            "irregular": self.irregular,
            "scaling": self.scaling,
            "schemes": self.schemes,
        }

    def phel(self, **options: Any) -> Run:
        return partial(program, self.programs / "simulate", at_least=0.2, **options)

    def reference(self, model: str, stiffness: float) -> Reference:
        """Final positions by an explicit method of order 8 that resolves every vibration."""
        if model == "pendulum":
            return lambda: self.exact_pendulum()[-6:]
        run = partial(program, self.programs / "simulate", model=model, stiffness=stiffness,
                      scheme="ark:FEHLBERG_13_7_8", step=0.25 / math.sqrt(stiffness))
        return cache(lambda: run().positions)

    def exact_pendulum(self) -> np.ndarray:
        """Positions of the pivot and the bob after each 0.01 s."""
        path = self.source / "tests/data/pendulum-true.csv"
        bob = np.loadtxt(path, delimiter=",", skiprows=2, usecols=(1, 2, 3))
        return np.hstack([np.zeros_like(bob), bob]).ravel()

    def against_baseline(self, model: str, stiffness: float, bounds: list[int]) -> Case:
        options = {"model": model, "stiffness": stiffness}
        reference = self.reference(model, stiffness)
        dg = Entry("dg", self.phel(**options), reference)
        baseline = Entry("baseline", partial(program, self.programs / "baseline", at_least=0.2,
                                             **options), reference, is_peer=True)
        targets = [at_least("baseline's time over dg's", b, ratio(baseline, dg)) for b in bounds]
        if stiffness > 1e4:
            targets.append(at_most("halved steps", 0, lambda: dg.best.halved_steps))
        title = f"`{model}`" + (", k = 1e8" if stiffness > 1e4 else "")
        return Case(title, [dg, baseline], targets)

    def lammps_entries(self, nx: int, ny: int, stiffness: float, step: float,
                       threads: int) -> list[Entry]:
        """dg on the paper's law, LAMMPS on its own, and dg on LAMMPS's law."""
        model, grid = f"grid:{nx}x{ny}x1", structures.grid(nx, ny, stiffness)
        harmonic = grid.write_model(self.scratch / f"{nx}x{ny}.json", "hooke")
        harmonic_reference = self.reference(harmonic, stiffness)
        name = "dg" if threads == 1 else f"dg, {threads} threads"
        return [
            Entry(name, self.phel(model=model, stiffness=stiffness, threads=threads),
                  self.reference(model, stiffness)),
            Entry(f"LAMMPS, h = {step:g}", partial(lammps, grid, step), harmonic_reference, True),
            Entry(f"{name}, hooke", self.phel(model=harmonic, threads=threads), harmonic_reference),
        ]

    def lammps_net(self) -> Case:
        dg, peer, _ = entries = self.lammps_entries(100, 100, 1e4, 0.0035, threads=2)
        return Case("`grid:100x100x1`", entries,
                    [at_most("dg's time on two threads over LAMMPS's", 4, ratio(dg, peer))])

    def lammps_chain(self) -> Case:
        dg, peer, _ = entries = self.lammps_entries(1000, 1, 1e8, 5e-5, threads=1)
        return Case("`grid:1000x1x1`, k = 1e8", entries,
                    [at_least("LAMMPS's time over dg's", 4, ratio(peer, dg))])

    def against_scipy(self) -> Case:
        exact = self.exact_pendulum()[-6:]
        simulate = partial(program, self.programs / "simulate", scheme="dg6")
        steps = cheapest(range(1000, 8000, 50), lambda n: simulate(step=4 / n), exact)
        entries = [Entry(f"dg6, h = 4/{steps}", self.phel(scheme="dg6", step=4 / steps),
                         lambda: exact)]
        if not self.peers:
            return Case("`pendulum`", entries)
        for method, choices in ("DOP853", tolerances(-8, -13)), ("Radau", tolerances(-6, -11)):
            tolerance = cheapest(choices, partial(scipy_pendulum, method), exact)
            entries.append(Entry(f"SciPy {method}, tol {tolerance:g}",
                                 partial(scipy_pendulum, method, tolerance), lambda: exact, True))
        dg6, dop853, _ = entries
        return Case("`pendulum`, final error 1e-8", entries, [
            at_least("DOP853's time over dg6's", 10, ratio(dop853, dg6)),
            at_most("dg6's error, m", ACCURACY, lambda: distance(dg6.best.positions, exact))])

    def against_adaptive(self) -> Case:
        exact = self.exact_pendulum()
        simulate = partial(program, self.programs / "simulate")
        parts = cheapest(range(1, 20), lambda n: simulate(scheme="dg6", step=0.01 / n, every=n),
                         exact)
        entries = [Entry(f"dg6, h = 0.01/{parts}",
                         self.phel(scheme="dg6", step=0.01 / parts, every=parts), lambda: exact)]
        for scheme in "ida", "dopri5":
            tolerance = cheapest(tolerances(-8, -15),
                                 lambda tol: simulate(scheme=scheme, tol=tol, every=1), exact)
            entries.append(Entry(f"{scheme}, tol {tolerance:g}",
                                 self.phel(scheme=scheme, tol=tolerance, every=1), lambda: exact))
        dg6, ida, dopri5 = entries
        return Case("`pendulum`, largest error 1e-8", entries, [
            at_least("ida's time over dg6's", 5, ratio(ida, dg6)),
            at_least("dopri5's time over dg6's", 1, ratio(dopri5, dg6)),
            at_most("dg6's error, m", ACCURACY, lambda: distance(dg6.best.positions, exact)),
            at_most("dg6's drift", 1e-13, lambda: dg6.best.drift)])

    def irregular(self) -> Case:
        net = structures.triangulated_net(100)
        entries = []
        for name, structure in ("ordered", net), ("shuffled", structures.shuffled(net)):
            model = structure.write_model(self.scratch / f"{name}.json", "neo-hooke")
            entries.append(Entry(f"dg, {name}", self.phel(model=model),
                                 self.reference(model, net.stiffness)))
        return Case(f"triangulated net, {len(net.springs)} springs", entries,
                    [at_most("shuffled time over ordered", 1.5, ratio(entries[1], entries[0]))])

    def scaling(self) -> Case:
        def entry(side: int, threads: int) -> Entry:
            model = f"grid:{side}x{side}x1"
            return Entry(f"dg, `{model}`" + (f", {threads} threads" if threads > 1 else ""),
                         self.phel(model=model, end=0.2, threads=threads))

        def threading(size: str, one: Entry, two: Entry) -> list[Target]:
            return [at_least(f"one thread's time over two's, {size} springs", 1.6, ratio(one, two)),
                    holds(f"two threads give the same bits, {size} springs",
                          lambda: one.best.positions.tobytes() == two.best.positions.tobytes()
                          and one.best.drift == two.best.drift)]

        def memory(size: str, one: Entry) -> Target:
            return at_most(f"bytes a spring, {size} springs", 600,
                           lambda: one.best.bytes / one.best.springs)

        small, medium, large = entry(71, 1), entry(224, 1), entry(708, 1)
        medium_two, large_two = entry(224, 2), entry(708, 2)
        return Case("square grids, 20 steps", [small, medium, medium_two, large, large_two], [
            at_most("time for 1e5 springs over 1e4", 13, ratio(medium, small)),
            at_most("time for 1e6 springs over 1e5", 13, ratio(large, medium)),
            memory("1e5", medium), memory("1e6", large),
            *threading("1e5", medium, medium_two), *threading("1e6", large, large_two)])

    def schemes(self) -> Case:
        model = "grid:100x100x1"
        reference = self.reference(model, 1e4)
        entries = [Entry(scheme, self.phel(model=model, scheme=scheme), reference) for scheme
                   in ("dg", "dg4", "dg6", "ida", "rk4", "midpoint", "dirk4", "dopri5")]
        return Case(f"`{model}`", entries, [at_most(
            "slowest scheme's time, s", 60, lambda: max(e.best.seconds for e in entries))])
