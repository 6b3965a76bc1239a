"""Result folders made by the real command, and the plotting package to test on them."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(os.environ["PHEL_SOURCE_DIR"])
sys.path.insert(0, str(SOURCE / "scripts"))

HOSTILE = '<script>alert("x")</script> $\\frac{ & 5% #1 a_b^c ~ | *é* [ö] 振り子 $'


def temporary_folder(add_cleanup):
    folder = tempfile.TemporaryDirectory()
    add_cleanup(folder.cleanup)
    return Path(folder.name)


def run_study(folder, *options, model=None, status=0):
    """Runs the command, without figures, and returns the result folder."""
    if model is not None:
        (folder / "model.json").write_text(json.dumps(model, ensure_ascii=False), encoding="utf-8")
        options += ("--model", folder / "model.json")
    compare("--no-plot", "--out", folder / "out", *options, status=status)
    return folder / "out"


def compare(*options, status=0):
    done = subprocess.run([os.environ["PHEL_COMMAND"], *options], capture_output=True, text=True)
    assert done.returncode == status, done.stderr


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


def oscillator(name="oscillator", bob="bob", spring=None, **more):
    """A unit mass on a linear spring along x: x = 1 + 0.1 cos(10 t)."""
    return {"name": name, "time": {"end": 0.5, "step": 0.01},
            "nodes": [{"name": "wall", "position": [0, 0, 0], "fixed": True},
                      {"name": bob, "position": [1.1, 0, 0], "mass": 1}],
            "springs": [{"nodes": ["wall", bob], "stiffness": 100, "length": 1, "law": "hooke",
                         **(spring or {})}], **more}
