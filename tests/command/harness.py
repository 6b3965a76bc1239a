"""Running the command in a temporary folder, and reading what it wrote."""
import csv
import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

COMMAND = os.environ["PHEL_COMMAND"]
SOURCE = Path(os.environ["PHEL_SOURCE_DIR"])
BUILD = Path(os.environ["PHEL_BUILD_DIR"])
SANITIZED = os.environ.get("PHEL_SANITIZE") == "1"
TRIAL = BUILD / "tests/command/libtrial.so"
TIMES = ("seconds", "setup_seconds", "wall_seconds", "timing_repeats", "timing_shared")


def oscillator(node=None, spring=None, **more):
    """A unit mass on a linear spring: x = 1 + 0.1 cos(10 t), and H = 0.5 J."""
    bob = {"name": "bob", "position": [1.1, 0, 0], "mass": 1, **(node or {})}
    return {
        "name": "oscillator",
        "time": {"end": 1, "step": 0.01},
        "nodes": [{"name": "wall", "position": [0, 0, 0], "fixed": True}, bob],
        "springs": [{"nodes": ["wall", bob["name"]], "stiffness": 100, "length": 1,
                     "law": "hooke", **(spring or {})}],
        **more,
    }


def numbers(summary):
    """The runs without what the clock decides."""
    return [{key: value for key, value in run.items() if key not in TIMES}
            for run in summary["runs"]]


def read_csv(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


class CommandTest(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.out = self.folder / "out"

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(content if isinstance(content, str) else json.dumps(content), "utf-8")
        return path

    def launch(self, *arguments, env=None, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **options}
        return subprocess.Popen([COMMAND, *map(str, arguments)], cwd=self.folder, text=True,
                                env={**os.environ, **(env or {})}, **options)

    def call(self, *arguments, status=0, **options):
        """Returns standard output, and keeps standard error in self.messages."""
        with self.launch(*arguments, **options) as process:
            try:
                output, self.messages = process.communicate(timeout=300)
            finally:
                process.kill()
        self.assertEqual(process.returncode, status, f"{output}\n{self.messages}")
        return output

    def study(self, *arguments, **options):
        """A quick study in self.out, as its summary."""
        return json.loads(self.call("--out", self.out, "--no-plot", "--json", "--repeat", 1,
                                    *arguments, **options))

    def refused(self, *arguments):
        """The message for bad input, which must leave the folder as it was."""
        before = self.files(self.folder)
        self.assertEqual(self.call(*arguments, status=2), "")
        self.assertEqual(self.files(self.folder), before)
        return self.messages

    def files(self, folder=None):
        folder = folder or self.out
        return {str(path.relative_to(folder)) for path in folder.rglob("*")}

    def rows(self, run, kind="series"):
        return read_csv(self.out / run[kind])
