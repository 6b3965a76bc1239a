"""The structure in space: a plane view if it moves in a plane, or else an axonometric one."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.ticker import FuncFormatter, MaxNLocator

from .motion import Geometry
from .style import INK

AZIMUTH, ELEVATION = math.radians(32), math.radians(24)
THINNEST = 0.3  # the box's shortest side over its longest
MARKED_NODES = 150


class Camera:
    """Projects points to a panel at equal scale, with gravity pointing down."""

    def __init__(self, points: np.ndarray, gravity: list[float]) -> None:
        low, high = points.min(axis=0), points.max(axis=0)
        extent = high - low
        size = float(extent.max()) or 1.0
        up = int(np.argmax(np.abs(gravity))) if any(gravity) else 2
        flat = [axis for axis in (1, 2, 0) if extent[axis] <= 1e-9 * size]
        flat.sort(key=lambda axis: axis == up and any(gravity))
        self.centre = (low + high) / 2
        self.half = 0.54 * np.maximum(extent, THINNEST * size)
        # Far from the origin, ticks count from a round number that the axis's label names.
        unit = 10.0 ** (math.ceil(math.log10(size)) + 1)
        self.origin = np.round(self.centre / unit) * unit * (abs(self.centre) > 10 * unit)
        self.plane = bool(flat)
        self.sense = -1.0 if gravity[up] > 0 else 1.0
        self._matrix = np.zeros((3, 2))
        if self.plane:
            self.axes = sorted({0, 1, 2} - {flat[0]}, key=lambda axis: (axis == up, axis))
            self._matrix[self.axes] = np.eye(2)
        else:
            self.axes = [(up + 1) % 3, (up + 2) % 3, up]
            if self.sense < 0:  # keep the frame right-handed
                self.axes[:2] = self.axes[1::-1]
            self._matrix[self.axes] = [
                (math.cos(AZIMUTH), -math.sin(AZIMUTH) * math.sin(ELEVATION)),
                (math.sin(AZIMUTH), math.cos(AZIMUTH) * math.sin(ELEVATION)),
                (0, self.sense * math.cos(ELEVATION))]
        corners = self.project(self._box([(a, b, c) for a in (-1, 1) for b in (-1, 1)
                                          for c in (-1, 1)]))
        self.low, self.high = corners.min(axis=0), corners.max(axis=0)

    def project(self, points: np.ndarray) -> np.ndarray:
        return (points - self.origin) @ self._matrix

    def panel_size(self, width: float, height: float) -> tuple[float, float]:
        """The largest panel of the view's shape within these inches."""
        span = self.high - self.low
        inches = span * min(width / span[0], height / span[1])
        return float(inches[0]), float(inches[1])

    def _box(self, places: Any) -> np.ndarray:
        """Points from coordinates between -1 and 1: to the right, into the depth, and up."""
        places = np.array(places, dtype=float)[..., :len(self.axes)]
        places[..., 2:] *= self.sense
        offsets = np.zeros((*places.shape[:-1], 3))
        offsets[..., self.axes] = places
        return self.centre + offsets * self.half

    def shadow(self, points: np.ndarray) -> np.ndarray:
        """Projects points after dropping them on the floor of the axonometric box."""
        up = self.axes[2]
        dropped = points.copy()
        dropped[..., up] = self.centre[up] - self.sense * self.half[up]
        return self.project(dropped)

    def _axis_name(self, axis: int) -> str:
        origin = self.origin[axis]
        shift = f" {'−' if origin > 0 else '+'} {abs(origin):.12g}" if origin else ""
        return f"${'xyz'[axis]}${shift} [m]"

    def _tick_text(self, value: float) -> str:
        is_zero = abs(value) < 1e-9 * self.half.max()
        return "0" if is_zero else f"{value:.6g}".replace("-", "−")

    def draw_frame(self, panel: Axes, labels: bool = True) -> None:
        panel.set_xlim(self.low[0], self.high[0])
        panel.set_ylim(self.low[1], self.high[1])
        if not self.plane:
            self._draw_box(panel, labels)
            return
        if self.sense < 0:
            panel.invert_yaxis()
        if labels:
            for scale, axis in zip((panel.xaxis, panel.yaxis), self.axes):
                scale.set_label_text(self._axis_name(axis))
                scale.set_major_formatter(FuncFormatter(lambda value, _: self._tick_text(value)))
        else:
            panel.tick_params(labelleft=False, labelbottom=False, length=0)

    def _draw_box(self, panel: Axes, labels: bool) -> None:
        panel.set_axis_off()
        walls = (-1, 1, -1)  # where the left wall, the back wall and the floor stand
        square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
        panes = [np.insert(square, side, wall, axis=1) for side, wall in enumerate(walls)]
        panel.add_collection(PolyCollection(self.project(self._box(panes)), facecolors="#F8F8F8",
                                            edgecolors="#BBBBBB", linewidths=0.5, zorder=0))
        lines = []
        for side, axis in enumerate(self.axes):
            middle, half = self.centre[axis] - self.origin[axis], self.half[axis]
            bins = max(2, round(5 * half / self.half.max()))
            ticks = MaxNLocator(bins, steps=[1, 2, 5, 10]).tick_values(middle - half, middle + half)
            for tick in ticks[np.abs(ticks - middle) < 0.97 * half]:
                place = (tick - middle) / half * (self.sense if side == 2 else 1)
                first, second = np.delete(walls, side)
                corner = [(first, -second), (first, second), (-first, second)]
                lines.append(self.project(self._box(np.insert(np.array(corner, dtype=float), side,
                                                              place, axis=1))))
                if labels:
                    self._label(panel, side, place, self._tick_text(tick), 4, 7.5)
            if labels:
                self._label(panel, side, 0, self._axis_name(axis), 26, 8.5)
        panel.add_collection(LineCollection(lines, colors="#E0E0E0", linewidths=0.5, zorder=0.5))

    def _label(self, panel: Axes, side: int, place: float, text: str, distance: float,
               size: float) -> None:
        """Writes beside the front edge of the box that runs along `side`, `distance` points out."""
        point, outward, anchor = [((place, -1, -1), (-0.55, -0.65), ("right", "top")),
                                  ((1, place, -1), (0.75, -0.45), ("left", "top")),
                                  ((-1, -1, place), (-1.15, 0), ("right", "center"))][side]
        panel.annotate(text, self.project(self._box(point)), distance * np.array(outward),
                       textcoords="offset points", ha=anchor[0], va=anchor[1], fontsize=size,
                       annotation_clip=False)


class Structure:
    """The springs and nodes at one time, which can be moved to another."""

    def __init__(self, panel: Axes, camera: Camera, geometry: Geometry, colour: str,
                 layer: float = 3) -> None:
        self._camera, self._geometry = camera, geometry
        count = len(geometry.fixed)
        size = min(6.0, max(1.8, 20 / math.sqrt(count)))
        # One line with gaps draws far faster than a collection of many.
        self._springs, = panel.plot([], [], color=colour, zorder=layer,
                                    linewidth=min(1.4, max(0.2, 8 / math.sqrt(count))))
        self._masses, = panel.plot([], [], "o", color=colour, markersize=size, markeredgewidth=0,
                                   zorder=layer, visible=count <= MARKED_NODES)
        self._supports, = panel.plot([], [], "s", color=INK, markersize=0.8 * size,
                                     markeredgewidth=0, zorder=layer + 0.5)
        self.artists = [self._springs, self._masses, self._supports]

    def move(self, q: np.ndarray) -> None:
        points = self._camera.project(q)
        self._springs.set_data(*with_gaps(points[self._geometry.segments]).T)
        self._masses.set_data(*points[~self._geometry.fixed].T)
        self._supports.set_data(*points[self._geometry.fixed].T)


def with_gaps(lines: np.ndarray) -> np.ndarray:
    """[lines][points][2] as the points of one line, which NaN breaks between them."""
    return np.concatenate([lines, np.full((len(lines), 1, 2), math.nan)], axis=1).reshape(-1, 2)


def traced_nodes(geometry: Geometry, q: np.ndarray, limit: int = 3) -> np.ndarray:
    """The free nodes whose paths are drawn: all of a few, or else the one that goes farthest."""
    free = np.flatnonzero(~geometry.fixed)
    if len(free) <= limit:
        return free
    return free[[np.argmax(np.ptp(q[:, free], axis=0).max(axis=1))]]
