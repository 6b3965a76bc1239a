"""Our run of the paper's pendulum, laid over the authors'."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from . import style
from .axes import Decades
from .drift import draw_largest_so_far
from .output import Plan
from .series import Curve, read_columns, record_blocks
from .sheet import STRIP, Sheet
from .single_run import NOISE_WIDTH, Lines, against_time, draw_lines, run_curves
from .study import BadResults, Run, Study

STATE = ["t", "qx", "qy", "qz", "vx", "vy", "vz"]
MASS, STIFFNESS, GRAVITY = 1.0, 1e4, 9.81  # the paper's Table 1, where the spring's length is 1
_RINGS: dict[str, Any] = {"linestyle": "none", "marker": "o", "markersize": 2.8,
                          "markerfacecolor": "none", "markeredgewidth": 0.55}
_AUTHORS: dict[str, Any] = {"color": style.PINK, "linewidth": NOISE_WIDTH}
_OURS: dict[str, Any] = {"color": style.INDIGO, "linewidth": NOISE_WIDTH}


def _published(study: Study, key: str, columns: list[str]) -> np.ndarray:
    return read_columns(study.folder / study.summary["validation"][key], columns)


def _overlay(sheet: Sheet, name: str, unit: str, t: np.ndarray, ours: dict[str, np.ndarray],
             theirs: list[np.ndarray], colours: tuple[str, ...]) -> None:
    """Lines for ours, and rings for every fourth step of the authors'."""
    lines: Lines = {label: (Curve(t, values), {"color": colour, "linewidth": 0.6})
                    for (label, values), colour in zip(ours.items(), colours)}
    draw_lines(sheet, sheet.panels[0], name, unit, lines)
    for values, colour in zip(theirs, colours):
        sheet.panels[0].plot(t[::4], values[::4], color=colour, **_RINGS)
    sheet.remark("lines: phel's dg", color=style.INK, linewidth=0.8)
    sheet.remark("rings: the authors' code", color=style.INK, **_RINGS)


def _finish(sheet: Sheet, study: Study, run: Run, title: str) -> Figure:
    against_time(sheet, study, run)
    return sheet.finish(title, "The pendulum of Kinon, Thoma, Betsch and Kotyczka (2023)")


def _trajectory(study: Study, run: Run, title: str) -> Figure:
    theirs = _published(study, "authors_states", STATE)
    blocks = record_blocks(study.folder / str(run.states), STATE, study.description["nodes"])
    ours = np.array([block[-1] for block in blocks], dtype=float)  # the bob is the last node
    if ours.shape != theirs.shape:
        raise BadResults(f"{run.states} does not hold the {len(theirs)} times of the paper")
    t = ours[:, 0]
    sheet = Sheet(2, size=(STRIP[0], 1.7), gap=(0, 0.2))
    _overlay(sheet, "position", "m", t, {f"$q_{axis}$": ours[:, axis] for axis in (1, 2, 3)},
             list(theirs.T[1:4]), style.COMPONENT_COLOURS)

    difference = np.abs(ours - theirs)[1:]
    gaps = {"difference in $q$ [m]": (difference[:, 1:4].max(axis=1), style.INDIGO, "o"),
            "difference in $v$ [m/s]": (difference[:, 4:].max(axis=1), style.PINK, "s")}
    scale = Decades(np.concatenate([np.maximum.accumulate(gap) for gap, _, _ in gaps.values()]))
    for label, (gap, colour, marker) in gaps.items():
        look = {"color": colour, "marker": marker}
        draw_largest_so_far(sheet.panels[1], scale, Curve(t[1:], gap), look, 0.5)
        sheet.key(label, sheet.panels[1], **look)
    scale.apply(sheet.panels[1], "y", "largest difference so far")
    return _finish(sheet, study, run, title)


def _energy(study: Study, run: Run, title: str) -> Figure:
    t, _, _, height, *velocity, strain = _published(study, "authors_states", [*STATE, "C"]).T
    parts = [MASS / 2 * sum(component ** 2 for component in velocity),
             STIFFNESS / 4 * (strain - 1 - np.log(strain)), MASS * GRAVITY * height]
    total = sum(parts)
    curves = run_curves(study, run)
    names = {"kinetic": "kinetic $T$", "internal": r"spring $V_\mathrm{int}$",
             "external": r"external $V_\mathrm{ext}$", "energy": "total $H$"}
    sheet = Sheet(2, size=(STRIP[0], 1.7), gap=(0, 0.2))
    _overlay(sheet, "energy", "J", t, {label: curves[name].y for name, label in names.items()},
             [*parts, total], (style.BLUE, style.ORANGE, style.GREEN, style.INK))
    draw_lines(sheet, sheet.panels[1], "$H_{n+1} - H_n$", "J", {
        "the authors' code": (Curve(t[1:], np.diff(total)), _AUTHORS),
        "phel's dg": (curves["imbalance_step"], _OURS)})
    return _finish(sheet, study, run, title)


def _momentum(study: Study, run: Run, title: str) -> Figure:
    states = _published(study, "authors_states", STATE)
    momentum = MASS * np.cross(states[:, 1:4], states[:, 4:])
    t, increments = _published(study, "authors_momentum_increments", ["t", "dL3"]).T
    curves = run_curves(study, run)
    sheet = Sheet(2, size=(STRIP[0], 1.7), gap=(0, 0.2))
    _overlay(sheet, "angular momentum", "J s", states[:, 0],
             {f"$L_{axis + 1}$": curves[name].y for axis, name in enumerate(("Lx", "Ly", "Lz"))},
             list(momentum.T), style.COMPONENT_COLOURS)
    draw_lines(sheet, sheet.panels[1], "$(L_3)_{n+1} - (L_3)_n$", "J s", {
        "the paper's figure": (Curve(t + run.step, increments), _AUTHORS),
        "phel's dg": (curves["Lz_step"], _OURS)})
    return _finish(sheet, study, run, title)


def plans(study: Study) -> list[Plan]:
    if not study.summary.get("validation"):
        return []
    run = study.runs[study.summary["validation"]["run"]]
    figures = [
        ("trajectory", "Trajectory against the authors'", _trajectory,
         "The position of the mass, and below, how far position and velocity are from those that "
         "the authors' code computes."),
        ("energy", "Energy against the authors'", _energy,
         "The energies, and below, the change of their sum in each step. The authors' values are "
         "computed from the states of their code."),
        ("momentum", "Angular momentum against the authors'", _momentum,
         "Its components, and below, the change of the third in each step beside the points of "
         "the paper's last figure. Both are round-off: compare their size, not their values.")]
    return [Plan(f"validation-{name}", title, caption, partial(draw, study, run, title))
            for name, title, draw, caption in figures]
