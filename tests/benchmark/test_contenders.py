"""The benchmark's contenders solve the problems that phel solves. Nothing here is timed."""
import os
import shutil
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np

SOURCE = Path(os.environ["PHEL_SOURCE_DIR"])
PROGRAMS = Path(os.environ["PHEL_BUILD_DIR"]) / "benchmarks"
sys.path.insert(0, str(SOURCE / "benchmarks"))

import structures  # noqa: E402
from cases import Case, Cases, Entry, at_least, at_most, distance, ratio  # noqa: E402
from contenders import Failure, Result, lammps, program, scipy_pendulum  # noqa: E402
from main import measure, target_rows  # noqa: E402


def simulate(**options):
    return program(PROGRAMS / "simulate", **options)


def baseline(**options):
    return program(PROGRAMS / "baseline", **options)


class Contenders(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.scratch = Path(folder.name)
        self.cases = Cases(SOURCE, PROGRAMS, self.scratch, peers=True)

    def model(self, structure, law="neo-hooke"):
        return structure.write_model(self.scratch / "model.json", law)

    def test_baseline_gives_the_motion_of_dg(self):
        for model, stiffness in (("pendulum", 1e4), ("grid:4x3x2", 1e4), ("grid:30x1x1", 1e8)):
            with self.subTest(model):
                options = {"model": model, "stiffness": stiffness, "end": 0.5, "every": 1}
                plain = baseline(**options)
                self.assertLess(distance(plain.positions, simulate(**options).positions), 1e-8)
                self.assertLess(plain.drift, 1e-8)
                # A wrong Jacobian would still converge, slowly, and flatter phel.
                self.assertLess(plain.newton_iterations / plain.steps, 4.5)

    def test_baseline_refuses_what_it_would_get_wrong(self):
        with self.assertRaisesRegex(Failure, "only"):
            baseline(model=self.model(structures.grid(2, 2, 1e4), "hooke"))

    def test_peers_grid_is_the_built_in_one(self):
        ours = simulate(model=self.model(structures.grid(4, 3, 1e4)))
        self.assertLess(distance(ours.positions, simulate(model="grid:4x3x1").positions), 1e-11)

    def test_shuffled_net_is_the_same_net(self):
        net = structures.triangulated_net(6)
        mixed = structures.shuffled(net)
        self.assertFalse(np.array_equal(net.positions, mixed.positions))
        ends = [simulate(model=self.model(s), end=0.2).positions.reshape(-1, 3)
                [np.argsort(s.positions[:, 0])] for s in (net, mixed)]
        self.assertLess(distance(*ends), 1e-10)

    def test_scipy_runs_the_papers_pendulum(self):
        result = scipy_pendulum("DOP853", 1e-11)
        self.assertLess(distance(result.positions, self.cases.exact_pendulum()[-6:]), 1e-8)
        self.assertTrue(0 < result.drift < 1e-8)

    @unittest.skipUnless(shutil.which("lmp"), "scripts/setup benchmark installs LAMMPS")
    def test_lammps_converges_to_the_hooke_law(self):
        grid = structures.grid(4, 3, 1e4)
        exact = self.cases.reference(self.model(grid, "hooke"), 1e4)()
        coarse, fine = lammps(grid, 4e-4), lammps(grid, 2e-4)
        gain = distance(coarse.positions, exact) / distance(fine.positions, exact)
        self.assertAlmostEqual(gain, 4, delta=0.3)
        self.assertAlmostEqual(coarse.drift / fine.drift, 4, delta=0.3)

    def test_verdicts_use_the_best_round_and_never_pass_a_failure(self):
        times = iter([3.0, 1.0, 2.0])
        fast = Entry("fast", lambda: Result(next(times), 0, 0, 1, np.zeros(3)))
        slow = Entry("slow", lambda: Result(5.0, 0, 0, 1, np.zeros(3)))
        broken = Entry("broken", lambda: simulate(scheme="none such"))
        for entry in [fast, slow, broken] * 3:
            measure(entry, with_error=False)
        case = Case("", [], [at_least("", 5, ratio(slow, fast)), at_most("", 4, ratio(slow, fast)),
                             at_least("", 0, ratio(slow, broken))])
        self.assertEqual([row[-1] for row in target_rows(case)],
                         ["met", "**missed**", "**not measured**"])
