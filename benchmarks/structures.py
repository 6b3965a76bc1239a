"""Structures that phel and its peers both run."""
import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.spatial import Delaunay

GRAVITY = 9.81


@dataclass
class Structure:
    """Unit masses under gravity, joined by springs that start unstressed."""
    positions: np.ndarray  # [nodes][3]
    velocities: np.ndarray  # [nodes][3]
    fixed: np.ndarray  # [nodes]
    springs: np.ndarray  # [springs][2]
    stiffness: float

    def write_model(self, path: Path, law: str) -> str:
        nodes = zip(self.positions.tolist(), self.velocities.tolist(), self.fixed.tolist())
        path.write_text(json.dumps({
            "gravity": [0, 0, -GRAVITY],
            "time": {"end": 1, "step": 0.01},
            "defaults": {"spring": {"law": law, "stiffness": self.stiffness}, "node": {"mass": 1}},
            "nodes": [{"name": i, "position": q, "velocity": v, "fixed": fixed}
                      for i, (q, v, fixed) in enumerate(nodes)],
            "springs": [{"nodes": ends} for ends in self.springs.tolist()],
        }))
        return str(path)


def grid(nx: int, ny: int, stiffness: float) -> Structure:
    """phel's grid:NXxNYx1."""
    index = np.arange(nx * ny)
    positions = np.column_stack([index // ny, index % ny, 0.0 * index])
    fixed = index < ny
    velocities = 0.1 * np.sin(np.outer(index, [1, 2, 3]))
    velocities[fixed] = 0
    springs = [(i, j) for i in range(nx * ny)
               for j, inside in ((i + 1, (i + 1) % ny > 0), (i + ny, i + ny < nx * ny)) if inside]
    return Structure(positions, velocities, fixed, np.array(springs), stiffness)


def triangulated_net(side: int) -> Structure:
    """The Delaunay net of a grid's nodes moved at random, numbered row by row."""
    net = grid(side, side, 1e4)
    net.positions[:, :2] += np.random.default_rng(1).uniform(-0.3, 0.3, (side * side, 2))
    triangles = Delaunay(net.positions[:, :2]).simplices
    edges = np.unique(np.sort(triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)), axis=0)
    lengths = np.linalg.norm(net.positions[edges[:, 1]] - net.positions[edges[:, 0]], axis=1)
    net.springs = edges[lengths < 2.5]  # longer ones bridge dents in the border
    return net


def shuffled(structure: Structure) -> Structure:
    """The same structure with its nodes and springs in random order."""
    random = np.random.default_rng(2)
    order = random.permutation(len(structure.positions))
    springs = random.permutation(np.argsort(order)[structure.springs])
    return Structure(structure.positions[order], structure.velocities[order],
                     structure.fixed[order], springs, structure.stiffness)
