"""Whose files are touched, output that cannot be written, awkward names, and figures."""
import json
import os
import shlex
import shutil
import subprocess
import unittest

from harness import BUILD, COMMAND, SANITIZED, CommandTest, oscillator

QUICK = ("--scheme", "dg", "--end", 0.05)


class Ownership(CommandTest):
    def test_a_new_study_removes_the_old_one_and_nothing_else(self):
        self.study(*QUICK)
        expected = self.files()
        self.study("--scheme", "rk4", "--end", 0.05, "--vtk")
        self.assertIn("vtk/rk4_h0.01/000005.vtp", self.files())
        mine = {"notes.txt", "runs/rk4_h0.02.csv"}
        for name in mine:
            self.write(f"out/{name}", "mine")
        self.study(*QUICK)
        self.assertEqual(self.files(), expected | mine)

    def test_a_file_of_someone_else_is_not_replaced(self):
        report = self.write("out/report.html", "mine")
        self.assertIn("report.html is in the way", self.refused("--out", self.out))
        report.unlink()
        series = self.write("out/runs/dg_h0.01.csv", "mine")
        self.study(*QUICK, status=1)
        self.assertEqual(series.read_text(), "mine")

    def test_the_list_of_files_cannot_reach_outside(self):
        outside = self.write("elsewhere/data.csv", "mine")
        self.write("out/.phel-files", f"../elsewhere/data.csv\n{outside}\nlink/data.csv\n")
        (self.out / "link").symlink_to(outside.parent)
        self.study(*QUICK)
        self.assertEqual(outside.read_text(), "mine")


class Failures(CommandTest):
    def test_a_folder_that_cannot_be_made(self):
        self.write("file", "")
        self.assertIn("file/out: Not a directory", self.refused("--out", "file/out"))

    @unittest.skipIf(SANITIZED, "the leak checker needs more rights")
    def test_a_read_only_folder(self):
        self.out.mkdir(0o555)
        self.folder.chmod(0o755)
        # Root may write anywhere, so this runs as nobody, from a place that nobody can reach.
        for file in (COMMAND, *BUILD.glob("**/libphel.so.0")):
            shutil.copy(file, self.folder)
        done = subprocess.run(["./phel-compare", "--out", "out"], cwd=self.folder, text=True,
                              env={**os.environ, "LD_LIBRARY_PATH": str(self.folder)},
                              user=65534 if os.geteuid() == 0 else None, capture_output=True)
        self.assertEqual(done.returncode, 2, done.stderr)
        self.assertIn("cannot write to the folder out: Permission denied", done.stderr)

    def test_a_closed_pipe_loses_no_results(self):
        for form in ("--json", "--no-json"):
            reader, writer = os.pipe()
            os.close(reader)
            self.call(*QUICK, "--out", self.out, "--no-plot", form, stdout=writer, status=1)
            os.close(writer)
            self.assertIn("cannot write to standard output", self.messages)
            self.assertIn("report.html", self.files())

    def test_closed_output_does_not_end_up_in_a_file(self):
        self.call(*QUICK, "--out", self.out, "--no-plot", preexec_fn=lambda: os.close(1), status=1)
        self.assertNotIn("energy drift", (self.out / ".phel-files").read_text())


class Names(CommandTest):
    def test_a_model_name_cannot_choose_the_folder(self):
        for name, folder in (("../../up", "_._.._up"), ("..", "_."), ("/abs", "_abs"),
                             ("=a, \"b\" <$c>", "=a, \"b\" <$c>"), ("é" * 127, "é" * 99)):
            with self.subTest(name):
                model = self.write("model.json", oscillator(name=name))
                self.call("--model", model, *QUICK, "--no-plot")
                summary = self.folder / "results/runs" / folder / "summary.json"
                self.assertEqual(json.loads(summary.read_text("utf-8"))["model"], name)

    def test_node_names_stay_text(self):
        for name, field in (('=HYPERLINK("x","y")', "'=HYPERLINK(\"x\",\"y\")"), ("@a", "'@a"),
                            ("-1+2", "'-1+2"), ("-1", "-1"), ("a,b;c", "a,b;c"), ("Ω<$>", "Ω<$>")):
            with self.subTest(name):
                model = oscillator({"name": name}, loads=[{"node": name, "force": [1, 0, 0]}])
                run = self.study("--model", self.write("model.json", model), *QUICK)["runs"][0]
                self.assertEqual(self.rows(run, "states")[1]["node"], field)
                self.assertEqual(self.rows(run, "ports")[0]["node"], field)
                geometry = json.loads((self.out / "geometry.json").read_text("utf-8"))
                self.assertEqual(geometry["nodes"][1]["name"], name)

    def test_the_recorded_command_has_the_same_words(self):
        words = ["--json", "--no-plot", "--end", "0.02", "--out", "it's \"$HOME\" *; é"]
        self.assertEqual(shlex.split(json.loads(self.call(*words))["command"]), [COMMAND, *words])

    def test_control_characters_do_not_reach_the_terminal(self):
        for option in ("--scheme", "--model", "--plugin", "--step", "--replot"):
            self.assertNotIn("\033", self.refused(option, "\033[2J\udcff"))
        self.assertNotIn("\033", self.call(*QUICK, "--no-plot", "--json", "--out", "\033[2J\udcff"))
        self.assertNotIn("\033", self.messages)


class Figures(CommandTest):
    ARGUMENTS = (*QUICK, "--out", "out", "--run-figures", "off", "--reference", "off")

    def test_figures_are_drawn_redrawn_and_never_left_stale(self):
        self.call(*self.ARGUMENTS)
        pictures = {name for name in self.files() if name.endswith(".png")}
        self.assertGreaterEqual(len(pictures), 3)
        self.assertIn("data:image/png", (self.out / "report.html").read_text("utf-8"))

        numbers = (self.out / "summary.json").read_bytes()
        mine = self.write("out/" + min(pictures).replace(".png", ".svg"), "mine")
        self.call("--replot", "out", "--format", "svg", status=1)
        self.assertIn(f"{mine.name} is in the way", self.messages)
        self.assertLess({name.replace(".png", ".svg") for name in pictures}, self.files())
        self.assertEqual((self.out / "summary.json").read_bytes(), numbers)

        self.call(*self.ARGUMENTS, "--no-plot")
        self.assertEqual(list((self.out / "figures").iterdir()), [mine])
        self.assertEqual(mine.read_text(), "mine")
        self.assertNotIn("data:image", (self.out / "report.html").read_text("utf-8"))

    def test_a_plotting_failure_loses_no_numbers(self):
        python = self.write("python", '#!/bin/sh\ntest "$2" = -c\n')
        python.chmod(0o755)
        self.call(*self.ARGUMENTS, env={"PHEL_PYTHON": str(python)})
        self.assertIn("figures are missing", self.messages)
        self.assertLess({"summary.json", "summary.csv", "report.html"}, self.files())
        self.call("--replot", "out")
        self.assertIn("figures.json", self.files())
