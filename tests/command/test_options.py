"""The command line, experiment files, and the tasks that run nothing."""
import json
import math
import os
import pty
import re

from harness import SOURCE, CommandTest, oscillator


class Options(CommandTest):
    def test_bad_options_are_named_and_nothing_is_written(self):
        cases = {
            "--shceme dg": "did you mean --scheme?",
            "-step 1": "did you mean --step?",
            "--zzz": "--scheme --model --step",
            "--scheme dg,rk5": "dg, dg4, dg6",
            "--scheme ark:VERNER_8_5_7": "did you mean ark:VERNER_8_5_6?",
            "--scheme dg,DG": "given twice",
            "--scheme dg,,ida": "empty",
            "--scheme dg ida": "'ida' belongs to no option",
            "--step": "--step needs a value",
            "--step --end 1": "--step needs a value",
            "--step 0,01": "--step: '0' is not positive",
            "--step -1": "not positive",
            "--step nan": "--step: 'nan'",
            "--step 1e999": "--step: '1e999'",
            "--step 0.01s": "--step: '0.01s'",
            "--step 0.1,1e-1": "given twice",
            "--step 1e-300": "more than 1e+10 steps",
            "--end 0": "not after the model's start",
            "--stiffness 1e4,1e308": "stiffness: 1e+308",
            "--tol 1": "not below 1",
            "--every 1.5": "not a whole number",
            "--jobs 0": "not a whole number",
            "--shard 0/2": "from 1 to N",
            "--shard 3/2": "from 1 to N",
            "--format png,jpg": "png, pdf, svg",
            "--linear-solver lu": "auto, klu, krylov",
            "--json=yes": "takes no value",
            "--model nowhere.yaml": "nowhere.yaml",
            "--model grid:0x1x1": "grid",
            "--experiment nowhere.yaml": "nowhere.yaml",
            "--validate --step 0.1": "--validate cannot be combined with --step",
            "--target-error 1e-3 --reference off": "needs the reference",
            "--replot nowhere": "no readable summary.json",
        }
        for arguments, message in cases.items():
            with self.subTest(arguments):
                self.assertIn(message, self.refused(*arguments.split()))

    def test_too_large_a_matrix_is_refused(self):
        values = ",".join(str(i) for i in range(1, 401))
        self.assertIn("100000 runs", self.refused("--step", values, "--stiffness", values))

    def test_help_and_manual_name_the_same_options(self):
        text = self.call("--help", env={"PHEL_PROGRAM_NAME": "./compare"})
        self.assertIn("./compare --scheme dg,ida,rk4", text)
        manual = (SOURCE / "docs/command.md").read_text("utf-8")
        self.assertEqual(set(re.findall(r"^  (--[a-z-]+)", text, re.M)),
                         set(re.findall(r"^\| `(--[a-z-]+)", manual, re.M)))

    def test_lists_multiply_in_the_order_given(self):
        summary = self.study("--scheme=DOPRI5, dg", "--step", "0.02,0.01", "--tol", "1e-4,1e-6",
                             "--stiffness", "200,100", "--end", 0.1, "--reference", "off")
        expected = [(scheme, step, tol, stiffness)
                    for scheme, tols in (("dopri5", (1e-4, 1e-6)), ("dg", (None,)))
                    for step in (0.02, 0.01) for tol in tols for stiffness in (200, 100)]
        self.assertEqual([(run["scheme"], run["step"], run["tol"], run["stiffness"])
                          for run in summary["runs"]], expected)
        for run in summary["runs"]:
            stored = run["stiffness"] * (0.21 - math.log(1.21)) / 4
            self.assertAlmostEqual(run["energy_initial"], 1 + stored, 12)
        self.assertEqual(len({run["series"] for run in summary["runs"]}), len(expected))

    def test_check_prints_what_was_understood(self):
        model = self.write("model.json", oscillator())
        facts = json.loads(self.call("--model", model, "--check", "--json"))
        self.assertEqual((facts["nodes"], facts["springs"], facts["mass"]), (2, 1, 1))
        self.assertAlmostEqual(facts["energy"], 0.5, 12)
        self.assertAlmostEqual(facts["highest_frequency"], 10 / (2 * math.pi), delta=0.1)
        self.assertAlmostEqual(facts["stable_step"], 2 * math.sqrt(2) / 10, delta=0.02)
        self.assertRegex(self.call("--model", model, "--check"), "angular momentum +all three")
        self.assertIn("conserved along (0, 0, 1)", self.call("--check"))
        self.assertEqual(self.files(self.folder), {"model.json"})

    def test_schemes_are_listed(self):
        text = self.call("--list-schemes")
        self.assertRegex(text, r"(?m)^dg6 +KINSOL +6 +fixed +implicit +energy, angular momentum")
        self.assertRegex(text, r"(?m)^ida +IDA +\d +adaptive")
        self.assertRegex(text, r"(?m)^ark:VERNER_8_5_6 +ARKODE +6 +fixed +explicit")

    def test_a_terminal_gets_progress_and_a_table_that_fits(self):
        screen, terminal = pty.openpty()
        with self.launch("--no-plot", "--end", 0.1, stdout=terminal, stderr=terminal):
            os.close(terminal)
            shown = b""
            try:
                while chunk := os.read(screen, 4096):
                    shown += chunk
            except OSError:  # how Linux reports the end
                pass
        os.close(screen)
        self.assertRegex(shown.decode(), r"%  3 of 3: rk4")
        self.assertLessEqual(max(map(len, re.split("[\r\n]", shown.decode()))), 80)
        self.call("--no-plot", "--end", 0.1)
        self.assertNotIn("%", self.messages)


class Experiments(CommandTest):
    def test_paths_are_relative_to_the_file_and_the_command_line_wins(self):
        self.write("study/models/one.json", oscillator())
        self.write("study/plan.yaml", "model: models/one.json\nout: here\nscheme: [rk4, dg]\n"
                   "step: [0.1, 0.05]\nEnd: 0.5\nno_plot: yes\nreference: false\nvtk: true\n")
        self.call("--step", 0.02, "--experiment", "study/plan.yaml", "--no-vtk")
        summary = json.loads((self.folder / "study/here/summary.json").read_text())
        self.assertEqual(summary["model"], "oscillator")
        self.assertEqual([(run["scheme"], run["step"], run["end_time"], run["position_error"],
                           run["vtk"]) for run in summary["runs"]],
                         [("rk4", 0.02, 0.5, None, None), ("dg", 0.02, 0.5, None, None)])
        self.assertFalse((self.folder / "study/here/figures").exists())

    def test_faults_name_their_line(self):
        cases = {
            "end: 1\nshceme: dg": "did you mean 'scheme'",
            "end: 1\nstep: [0.1, -1]": "not positive",
            "end: 1\nstep: []": "empty",
            "end: 1\njobs: [1, 2]": "jobs",
            "end: 1\nend: 2": "end",
            "end: 1\nexperiment: plan.yaml": "command line",
            "no-plot: true\nplot: true": "not both",
        }
        for text, message in cases.items():
            with self.subTest(text):
                self.write("plan.yaml", text)
                self.assertIn(message, self.refused("--experiment", "plan.yaml"))
                self.assertIn("plan.yaml:2", self.messages)
