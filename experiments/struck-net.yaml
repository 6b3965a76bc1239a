# A slack rope net of 3 x 3 knots, struck at its middle by a pulse of 4 ms.
#
# The blow of 2 N s sends the knot down at 4 m/s until its ropes snap taut, and the ropes then go
# slack and taut many times. dg closes the energy ledger to round-off through every change. Adaptive
# schemes stop at the corners of the table, so they cannot step over the pulse.
#
#   ./compare --model experiments/struck-net.yaml --scheme dg,ida,rk4
name: struck-net
gravity: [0, 0, -9.81]
time: {end: 0.5, step: 0.0005}

defaults:
  node: {mass: 0.5, drag: 0.5}
  # 1 cm longer than the mesh of 0.5 m.
  spring: {stiffness: 2e4, length: 0.51, law: hooke, tension_only: true}

loads:
  - node: c2
    force: [0, 0, -1000]
    table: [[0.010, 0], [0.012, 1], [0.014, 0]]    # time, factor

nodes:
  - {name: b1, position: [0.5, 0.5, 0]}
  - {name: b2, position: [0.5, 1, 0]}
  - {name: b3, position: [0.5, 1.5, 0]}
  - {name: c1, position: [1, 0.5, 0]}
  - {name: c2, position: [1, 1, 0]}
  - {name: c3, position: [1, 1.5, 0]}
  - {name: d1, position: [1.5, 0.5, 0]}
  - {name: d2, position: [1.5, 1, 0]}
  - {name: d3, position: [1.5, 1.5, 0]}
  # The frame.
  - {name: a1, position: [0, 0.5, 0], fixed: true}
  - {name: a2, position: [0, 1, 0], fixed: true}
  - {name: a3, position: [0, 1.5, 0], fixed: true}
  - {name: b0, position: [0.5, 0, 0], fixed: true}
  - {name: b4, position: [0.5, 2, 0], fixed: true}
  - {name: c0, position: [1, 0, 0], fixed: true}
  - {name: c4, position: [1, 2, 0], fixed: true}
  - {name: d0, position: [1.5, 0, 0], fixed: true}
  - {name: d4, position: [1.5, 2, 0], fixed: true}
  - {name: e1, position: [2, 0.5, 0], fixed: true}
  - {name: e2, position: [2, 1, 0], fixed: true}
  - {name: e3, position: [2, 1.5, 0], fixed: true}

springs:
  # Along x.
  - {nodes: [a1, b1]}
  - {nodes: [b1, c1]}
  - {nodes: [c1, d1]}
  - {nodes: [d1, e1]}
  - {nodes: [a2, b2]}
  - {nodes: [b2, c2]}
  - {nodes: [c2, d2]}
  - {nodes: [d2, e2]}
  - {nodes: [a3, b3]}
  - {nodes: [b3, c3]}
  - {nodes: [c3, d3]}
  - {nodes: [d3, e3]}
  # Along y.
  - {nodes: [b0, b1]}
  - {nodes: [b1, b2]}
  - {nodes: [b2, b3]}
  - {nodes: [b3, b4]}
  - {nodes: [c0, c1]}
  - {nodes: [c1, c2]}
  - {nodes: [c2, c3]}
  - {nodes: [c3, c4]}
  - {nodes: [d0, d1]}
  - {nodes: [d1, d2]}
  - {nodes: [d2, d3]}
  - {nodes: [d3, d4]}
