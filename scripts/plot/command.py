"""The command line: draws every figure that applies, and lists them in figures.json."""

from __future__ import annotations

import argparse
import json
import multiprocessing
import os
import signal
import sys
import threading
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Iterator

from . import catalogue, style
from .output import FORMATS, Plan, save, whole_file
from .study import BadResults, Study, load_study

MAX_WORKERS = 8


@dataclass
class Outcome:
    """What came of one figure."""
    name: str
    files: list[str] = field(default_factory=list)
    entry: dict[str, Any] = field(default_factory=dict)
    failure: str | None = None


@dataclass
class Work:
    folder: Path  # to write in
    formats: list[str]
    groups: list[list[Plan]]


_work: Work  # a worker's copy: plans hold closures, so they reach it through fork, not pickle


def _format_list(text: str) -> list[str]:
    formats = list(dict.fromkeys(name.strip().lower() for name in text.split(",")))
    for name in formats:
        if name not in FORMATS:
            raise argparse.ArgumentTypeError(f"'{name}' is not one of {', '.join(FORMATS)}")
    return formats


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="plot", description="Draws the figures of a result folder, and prints their paths.",
        epilog="An option that is left out is as the study was run.")
    parser.add_argument("folder", metavar="RESULT_DIR", type=Path)
    parser.add_argument("--format", type=_format_list, metavar=",".join(FORMATS))
    parser.add_argument("--run-figures", choices=("auto", "on", "off"),
                        help="figures of each run; auto draws them for up to "
                        f"{catalogue.AUTO_RUNS} runs of up to {catalogue.AUTO_NODES} nodes")
    parser.add_argument("--animate", action="store_true", help="the schemes side by side, as a GIF")
    parser.add_argument("--into", metavar="DIR", type=Path,
                        help="where figures/ and figures.json go; default: RESULT_DIR")
    return parser.parse_args(arguments)


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error) if isinstance(error, BadResults) else f"{type(error).__name__}: {error}"


def _draw(work: Work, plan: Plan) -> Outcome:
    outcome = Outcome(plan.name)
    try:
        for name, width in save(plan, work.folder, work.formats):
            outcome.files.append(name)
            outcome.entry = {"file": outcome.files[0], "files": outcome.files, "title": plan.title,
                             "caption": plan.caption, "run": plan.run, "width": round(width, 2)}
    except Exception as error:  # whatever it is, the other figures are still wanted
        outcome.failure = _cause(error)
    return outcome


def _end_with_parent() -> None:
    """A worker whose parent was killed would otherwise wait for work for ever."""
    parent = multiprocessing.parent_process()
    if parent is not None:
        parent.join()
        os._exit(1)


def _start_worker(work: Work) -> None:
    global _work
    _work = work
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent stops handing out work
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _draw_group(index: int) -> list[Outcome]:
    return [_draw(_work, plan) for plan in _work.groups[index]]


def _pool(work: Work) -> ProcessPoolExecutor | None:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else 1
    workers = min(cores, len(work.groups), MAX_WORKERS)
    if workers < 2:
        return None
    try:
        return ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker,
                                   (work,))
    except (OSError, NotImplementedError):  # no semaphores, as in a chroot without /dev/shm
        return None


def _outcomes(work: Work) -> Iterator[Outcome]:
    pool = _pool(work)
    if pool is None:
        yield from (_draw(work, plan) for group in work.groups for plan in group)
        return
    try:
        futures = [pool.submit(_draw_group, index) for index in range(len(work.groups))]
        for group, future in zip(work.groups, futures):
            try:
                yield from future.result()
            except BrokenProcessPool:
                yield from (Outcome(plan.name, failure="its process was killed") for plan in group)
    finally:
        pool.shutdown(cancel_futures=True)


def _announce(name: str) -> None:
    try:
        print(name, flush=True)
    except BrokenPipeError:  # nobody reads the list, but the figures are still wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _plan_work(study: Study, options: argparse.Namespace) -> Work:
    asked = study.summary.get("figures") or {}
    formats = options.format or asked.get("formats") or ["png"]
    groups = catalogue.plan_figures(study, options.run_figures or asked.get("run_figures", "auto"),
                                    options.animate or asked.get("animate", False))
    return Work(options.into or study.folder, [name for name in FORMATS if name in formats], groups)


def main(arguments: list[str]) -> int:
    """Returns 0, or 1 if a figure failed, or 2 for a bad option or folder."""
    options = _parse(arguments)
    try:
        work = _plan_work(load_study(options.folder), options)
    except (BadResults, OSError, LookupError, TypeError, ValueError, AttributeError) as error:
        print(f"plot: cannot use the results in {options.folder}: {_cause(error)}", file=sys.stderr)
        return 2

    style.apply()
    entries = []
    failures: dict[str, list[str]] = {}
    for outcome in _outcomes(work):
        for name in outcome.files:
            _announce(name)
        if outcome.entry:
            entries.append(outcome.entry)
        if outcome.failure:
            failures.setdefault(outcome.failure, []).append(outcome.name)
    try:
        work.folder.mkdir(parents=True, exist_ok=True)
        with whole_file(work.folder / "figures.json") as stream:
            stream.write(json.dumps({"format": 1, "figures": entries}, indent=1).encode() + b"\n")
        _announce("figures.json")
    except OSError as error:
        failures.setdefault(_cause(error), []).append("figures.json")

    for cause, names in failures.items():
        others = f" and {len(names) - 3} more" if len(names) > 3 else ""
        print(f"plot: cannot make {', '.join(names[:3])}{others}: {cause}", file=sys.stderr)
    return 1 if failures else 0
