"""report.html, summary.md and summary.tex, as the command writes them."""

import base64
import json
import re
import shutil
import subprocess
import unittest
from html.parser import HTMLParser

from results import HOSTILE, compare, oscillator, read_json, run_study, temporary_folder


class Page(HTMLParser):
    """Each element as (tag, attributes, text); fails on tags that do not pair up."""

    def __init__(self, path):
        super().__init__()
        self.elements, self._open = [], []
        self.feed(path.read_text(encoding="utf-8"))
        assert not self._open, self._open

    def handle_starttag(self, tag, attributes):
        self.elements.append([tag, dict(attributes), ""])
        if tag not in ("meta", "img"):
            self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self._open.pop()[0] == tag

    def handle_data(self, data):
        for element in self._open:
            element[2] += data

    def texts(self, tag):
        return [text for name, _, text in self.elements if name == tag]

    def values(self, attribute):
        return [found[attribute] for _, found, _ in self.elements if attribute in found]


class Documents(unittest.TestCase):
    def setUp(self):
        self.folder = temporary_folder(self.addCleanup)

    def test_report_holds_its_figures_and_keeps_names_as_text(self):
        model = json.dumps(oscillator(HOSTILE, bob="</pre><img src=x>"), ensure_ascii=False)
        (self.folder / "model.json").write_text(model, encoding="utf-8")
        out = self.folder / "out"
        compare("--model", self.folder / "model.json", "--scheme", "dg", "--out", out)
        page, summary = Page(out / "report.html"), read_json(out / "summary.json")
        self.assertEqual(page.texts("h1"), [HOSTILE])
        self.assertEqual(page.texts("script"), [])
        self.assertEqual([text.strip() for text in page.texts("pre")], [model, summary["command"]])
        self.assertIn(summary["versions"]["sundials"], page.texts("dd"))
        prefix = "data:image/png;base64,"
        self.assertEqual([base64.b64decode(url.removeprefix(prefix), validate=True)
                          for url in page.values("src")],
                         [(out / figure["file"]).read_bytes()
                          for figure in read_json(out / "figures.json")["figures"]])
        self.assertLessEqual(set(page.values("href")), {f"#{name}" for name in page.values("id")})

    def test_report_without_figures_gives_the_verdict(self):
        out = run_study(self.folder, "--scheme", "dg,rk4", "--target-error", "1e-5",
                        model=oscillator())
        page, summary = Page(out / "report.html"), read_json(out / "summary.json")
        case, = summary["verdict"]["cases"]
        self.assertIn(case["text"], page.texts("p"))
        self.assertIn(case["command"], page.texts("pre"))
        self.assertEqual(page.values("class").count("chosen"), 1)
        self.assertEqual(len(page.values("scope")), len(summary["runs"]))
        self.assertNotIn("Figures", page.texts("h2") + page.texts("a"))

    def test_markdown_has_the_runs(self):
        out = run_study(self.folder, "--scheme", "dg,rk4", "--end", "0.2")
        lines = (out / "summary.md").read_text().split("\n\n")[0].splitlines()
        headings, _, *rows = ([cell.strip() for cell in re.split(r"(?<!\\)\|", line)]
                              for line in lines)
        for cells, run in zip(rows, read_json(out / "summary.json")["runs"], strict=True):
            row = dict(zip(headings, cells, strict=True))
            self.assertEqual(row["scheme"], run["scheme"])
            self.assertAlmostEqual(float(row["energy drift (J)"]) / run["energy_drift"], 1, 1)

    @unittest.skipUnless(shutil.which("pdflatex"), "needs pdflatex")
    def test_long_latex_table_with_hostile_names_compiles(self):
        steps = ",".join(str(0.001 * n) for n in range(10, 30))
        out = run_study(self.folder, "--scheme", "dg,ark:VERNER_8_5_6", "--step", steps,
                        "--end", "0.1", model=oscillator(HOSTILE + " «þ» !` -- 🙂"))
        (out / "paper.tex").write_text(
            r"\documentclass{article}\usepackage{booktabs,graphicx}"
            r"\begin{document}\listoftables\input{summary}\end{document}")
        for _ in range(2):  # the second pass reads the captions back
            done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode",
                                   "paper"], cwd=out, capture_output=True, errors="replace")
            self.assertEqual(done.returncode, 0, done.stdout)
        self.assertNotRegex(done.stdout, "Overfull|too large")
