"""The shipped studies, and the script that tabulates them."""

import runpy
import unittest

from results import SOURCE, read_json, run_study, temporary_folder

studies = runpy.run_path(str(SOURCE / "scripts/studies"))


class Studies(unittest.TestCase):
    def test_each_study_runs_and_fills_its_table(self):
        files = {path.stem: path for path in (SOURCE / "experiments/studies").glob("*.yaml")}
        self.assertEqual(set(files), set(studies["STUDIES"]))
        page = studies["PAGE"].read_text(encoding="utf-8")
        for name, (_, tabulate, _) in studies["STUDIES"].items():
            out = run_study(temporary_folder(self.addCleanup), "--experiment", files[name],
                            "--scheme", "dg", "--end", "0.02", "--repeat", "1")
            headings, row = tabulate(read_json(out / "summary.json"))
            self.assertEqual(len(row), len(headings))
            self.assertIn(f"<!-- scripts/studies: {name} -->\n\n| {' | '.join(headings)} |", page)
            self.assertTrue((SOURCE / f"docs/figures/{name}.png").exists())

    def test_cost_at_an_error_follows_a_power_law(self):
        runs = [{"status": "ok", "tol": None, "step": h, "position_error": h ** 2, "seconds": 1 / h}
                for h in (0.001, 0.1, 0.01)]
        cost = [studies["value_at_error"](runs, error, "seconds") for error in (1, 4e-4, 1e-7)]
        self.assertEqual((cost[0], round(cost[1], 9), cost[2]), (10, 50, None))
