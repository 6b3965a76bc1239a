#!/usr/bin/env python3
"""Draws the figures of a result folder: python3 main.py RESULT_DIR [options]."""

import os
import sys

if __name__ == "__main__":
    sys.dont_write_bytecode = True  # the scripts may be installed, or under version control
    sys.path[0] = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # figures are drawn by forked processes
    os.environ["MPLBACKEND"] = "agg"
    try:
        from plot.command import main
        sys.exit(main(sys.argv[1:]))
    except ModuleNotFoundError as error:
        sys.exit(f"plot: {sys.executable} has no module {error.name}. Install matplotlib "
                 "(Debian and Ubuntu: python3-matplotlib), or use a Python that has it.")
    except KeyboardInterrupt:
        sys.exit(130)
