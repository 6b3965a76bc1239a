"""Runs the examples in the manual, and follows its links.

Each page runs from top to bottom in a scratch folder that looks like a checkout, with phel
installed for pkg-config, CMake and the PATH. What happens to a fenced block:

- one whose first line is a comment holding only a file name is saved under that name;
- `sh` runs under `bash -e`;
- `yaml` with nodes and springs must pass --check;
- `c` with a main function is compiled and run, and one that defines phel_plugin is compiled;
- `<!-- not run: reason -->` on the line above exempts it.
"""
import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ["PHEL_SOURCE_DIR"])
BUILD = Path(os.environ["PHEL_BUILD_DIR"])
PAGES = [SOURCE / "README.md", SOURCE / "experiments/README.md", *sorted(SOURCE.glob("docs/*.md"))]
BLOCK = re.compile(r"^(?P<exempt> *<!-- not run: .+ -->\n+)?(?P<indent> *)```(?P<language>\w*)\n"
                   r"(?P<code>(?s:.*?))^ *```$", re.M)
FILE_NAME = re.compile(r"(?:#|/\*|//) *([\w-]+\.\w+) *(?:\*/)?\n")
CC = "cc -std=c11 -Wall -Wextra -Werror $(pkg-config --cflags phel)"


def script_for(language, code):
    """The shell commands that try out a block, which they find in the file $BLOCK."""
    if language in ("sh", "bash", "shell"):
        return code
    if language == "yaml" and {"nodes", "springs"} <= set(re.findall(r"^(\w+):", code, re.M)):
        return 'phel-compare --check --model "$BLOCK"'
    if language == "c" and "int main(" in code:
        return f'{CC} "$BLOCK" $(pkg-config --libs phel) -lm -o example && ./example'
    if language == "c" and re.search(r"^#include(?s:.*)phel_plugin = ", code, re.M):
        return f'{CC} "$BLOCK" -shared -fPIC -o example.so'
    return None


def anchors(page):
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Pages(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.top = Path(folder.name)

    def install(self):
        prefix = self.top / "prefix"
        subprocess.check_output(["cmake", "--install", BUILD, "--prefix", prefix])
        (library,) = prefix.rglob("libphel.so")
        return {**os.environ, "PATH": f"{prefix}/bin:{os.environ['PATH']}",
                "PKG_CONFIG_PATH": f"{library.parent}/pkgconfig", "CMAKE_PREFIX_PATH": str(prefix),
                "LD_LIBRARY_PATH": str(library.parent)}

    def checkout(self):
        folder = Path(tempfile.mkdtemp(dir=self.top))
        (folder / "build").mkdir()
        (folder / "build/release").symlink_to(BUILD)
        (folder / "compare").symlink_to(os.environ["PHEL_COMMAND"])
        for name in "experiments", "include", "scripts", "tests":
            (folder / name).symlink_to(SOURCE / name)
        return folder

    def run_block(self, block, folder, environment):
        code = re.sub(f"(?m)^{block['indent']}", "", block["code"])
        named = FILE_NAME.match(code)
        name = named[1] if named else f"block.{block['language']}"
        (folder / name).write_text(code)
        script = script_for(block["language"], code)
        if block["exempt"] or not script:
            return False
        done = subprocess.run(["bash", "-e", "-c", script], cwd=folder, text=True,
                              env={**environment, "BLOCK": name}, stdin=subprocess.DEVNULL,
                              stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=300)
        self.assertEqual(done.returncode, 0, f"\n{code}\n{done.stdout[-3000:]}")
        return True

    def test_examples_run(self):
        environment = self.install()
        ran = set()
        for page in PAGES:
            folder, text = self.checkout(), page.read_text()
            for block in BLOCK.finditer(text):
                line = text.count("\n", 0, block.start()) + 1
                with self.subTest(f"{page.relative_to(SOURCE)}:{line}"):
                    if self.run_block(block, folder, environment):
                        ran.add((page, block["language"]))
        self.assertIn((SOURCE / "README.md", "c"), ran)

    def test_links_lead_somewhere(self):
        for page in PAGES:
            for link in re.findall(r"\]\((?!\w+:)([^) ]+)\)", BLOCK.sub("", page.read_text())):
                path, _, anchor = link.partition("#")
                target = page.parent / path if path else page
                with self.subTest(f"{page.relative_to(SOURCE)}: {link}"):
                    self.assertTrue(target.exists())
                    if anchor:
                        self.assertIn(anchor, anchors(target))
