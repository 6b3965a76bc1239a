"""The libraries export the committed list of symbols. A name on it may never be taken off."""
import os
import re
import subprocess
import unittest
from pathlib import Path

SOURCE = Path(os.environ["PHEL_SOURCE_DIR"])
BUILD = Path(os.environ["PHEL_BUILD_DIR"])
PROMISED = set(Path(__file__).with_name("exported-symbols.txt").read_text().split())


def symbols(library, *options):
    listing = subprocess.check_output(["nm", "--portability", *options, BUILD / library], text=True)
    return {re.split("[ @]", line)[0] for line in listing.splitlines() if not line.endswith(":")}


class Symbols(unittest.TestCase):
    def test_shared_library(self):
        self.assertEqual(symbols("libphel.so", "--dynamic", "--defined-only"), PROMISED)

    def test_static_library(self):
        self.assertEqual(symbols("libphel.a", "--extern-only", "--defined-only"), PROMISED)

    def test_headers(self):
        text = "".join(path.read_text() for path in SOURCE.glob("include/phel/*.h"))
        self.assertEqual(set(re.findall(r"^PHEL_API [^;(]*?(\w+)\(", text, re.M)), PROMISED)

    def test_library_cannot_print_or_end_the_process(self):
        forbidden = {"abort", "exit", "_exit", "__assert_fail", "stdout", "stderr", "printf",
                     "__printf_chk", "puts", "putchar", "perror", "signal", "sigaction"}
        imported = symbols("libphel.so", "--dynamic", "--undefined-only")
        self.assertIn("free", imported)
        self.assertEqual(imported & forbidden, set())
