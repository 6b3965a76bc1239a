"""Scales that stay legible from exact zeros to blow-ups."""

from __future__ import annotations

import math
from typing import Any, Iterable

import numpy as np
from matplotlib.axes import Axes

from .series import Curve
from .style import GREY, PALE

MAX_DECADES = 36  # more would be a subnormal or a blow-up squeezing the rest
LABELS_PER_INCH = {"x": 2.3, "y": 3.6}


class Decades:
    """A logarithmic scale, with a band below it for exact zeros and one above for stopped runs.

    Values are drawn at `place(values)` on a linear axis, which cannot overflow."""

    def __init__(self, values: Iterable[float] | np.ndarray, stopped: bool = False,
                 ceiling: float = math.inf) -> None:
        known = np.minimum(np.fromiter(values, dtype=float), ceiling)
        logs = np.log10(known[known > 0])
        self.has_zero = bool((known == 0).any())
        self.has_values, self.has_stopped = len(logs) > 0, stopped
        low, high = (logs.min(), logs.max()) if len(logs) else (0.0, 0.0)
        low = max(low, high - MAX_DECADES)
        margin = max(0.05 * (high - low), (1.2 - (high - low)) / 2)
        self.low, self.high = float(low - margin), float(high + margin)
        self._band = 0.09 * (self.high - self.low)

    def place(self, values: Any) -> np.ndarray:
        values = np.asarray(values, dtype=float)
        with np.errstate(divide="ignore"):
            logs = np.clip(np.log10(values), self.low, self.high)
        return np.where(values == 0, self.low - self._band / 2, logs)

    def stopped_place(self, rank: int, count: int) -> float:
        """A height in the upper band for each of `count` lines."""
        return self.high + self._band * (0.15 + 0.7 * (rank + 0.5) / count)

    def _ticks(self, most: float) -> tuple[list[float], list[str], list[float]]:
        if not self.has_values:
            return [], [], []
        span = self.high - self.low
        stride = next(n for n in (1, 2, 3, 4, 5, 10, 20) if span / n <= most)
        decades = range(math.floor(self.low), math.ceil(self.high) + 1)
        major = {float(n): f"$10^{{{n}}}$" for n in decades if n % stride == 0}
        if span < 1.8:
            major.update({n + math.log10(3): f"$3{{\\times}}10^{{{n}}}$" for n in decades})
        steps = range(1, 10) if span < 7 else range(1, 2)
        minor = [n + math.log10(step) for n in decades for step in steps]
        clear = 0.4 * self._band  # of a band's own label
        low, high = self.low + clear * self.has_zero, self.high - clear * self.has_stopped
        major = {at: label for at, label in major.items() if low <= at <= high}
        return list(major), list(major.values()), [at for at in minor if self.low < at < self.high]

    def apply(self, panel: Axes, direction: str, label: str) -> None:
        """Makes this the scale of the panel's "x" or "y" axis."""
        axis, set_limits, shade = (panel.xaxis, panel.set_xlim, panel.axvspan) \
            if direction == "x" else (panel.yaxis, panel.set_ylim, panel.axhspan)
        inches = panel.bbox.size["xy".index(direction)] / panel.figure.dpi
        ticks, labels, minor = self._ticks(LABELS_PER_INCH[direction] * inches)
        low, high = self.low, self.high
        bands = []
        if self.has_zero:
            low -= self._band
            bands.append((low, "0"))
        if self.has_stopped:
            bands.append((high, "stopped"))
            high += self._band
        for start, name in bands:
            shade(start, start + self._band, color=PALE, linewidth=0, zorder=1)
            ticks.append(start + self._band / 2)
            labels.append(name)
        axis.set_ticks(ticks)
        axis.set_ticklabels(labels)
        _draw_minor_ticks(panel, direction, minor)
        axis.set_label_text(label)
        set_limits(low, high)


def _draw_minor_ticks(panel: Axes, direction: str, places: list[float]) -> None:
    """As the markers of one line: matplotlib's own ticks cost milliseconds each."""
    look = {"linestyle": "none", "color": GREY, "markersize": 1.8, "markeredgewidth": 0.4,
            "clip_on": False, "scalex": False, "scaley": False}
    edge = np.zeros(len(places))
    if direction == "x":
        panel.plot(places, edge, marker=3, transform=panel.get_xaxis_transform(), **look)
    else:
        panel.plot(edge, places, marker=0, transform=panel.get_yaxis_transform(), **look)


def time_axis(panel: Axes, start: float, end: float) -> None:
    if end > start:
        panel.set_xlim(start, end)
    panel.set_xlabel("time $t$ [s]")
    panel.locator_params(axis="x", nbins=6 if panel.bbox.width > 3 * panel.figure.dpi else 5,
                         steps=[1, 2, 5, 10])


def plot_linear(panel: Axes, name: str, unit: str,
                curves: list[tuple[Curve, dict[str, Any]]]) -> None:
    """Draws curves, each with its look. A common power of ten goes into the unit."""
    largest = max((float(np.abs(curve.y).max()) for curve, _ in curves if len(curve.y)), default=0)
    exponent = 0 if largest == 0 or 1e-2 <= largest < 1e4 else \
        max(math.floor(math.log10(largest)), -300)
    for curve, look in curves:
        lone = {"marker": "o"} if len(curve.t) == 1 else {}
        panel.plot(curve.t, curve.y / 10.0 ** exponent, **{**lone, **look})
    low, high = panel.dataLim.intervaly
    if largest == 0:
        panel.set_ylim(-1, 1)
        panel.set_yticks([0])
    elif high - low < 1e-3 * max(abs(low), abs(high)):  # a constant: keep its noise in proportion
        panel.axhline(0, linewidth=0)
    panel.locator_params(axis="y", nbins=6)
    unit = f"$10^{{{exponent}}}$ {unit}".strip() if exponent else unit
    panel.set_ylabel(f"{name} [{unit}]" if unit else name)
