# A square cable net of 4 x 4 knots, prestressed in a frame and released flat under its own weight.
#
# A flat net has no stiffness across its plane but what the prestress gives it. It swings at 6.2 Hz
# about a sag of 8 mm.
#
#   ./compare --model experiments/net.yaml --scheme dg,ida,rk4
name: net
gravity: [0, 0, -9.81]
time: {end: 1, step: 0.002}

defaults:
  node: {mass: 1}
  # Shorter than the mesh of 0.5 m, so that each cable pulls with 1000 N.
  spring: {stiffness: 24000, length: 0.48, law: hooke}

nodes:
  - {name: b1, position: [0.5, 0.5, 0]}
  - {name: b2, position: [0.5, 1, 0]}
  - {name: b3, position: [0.5, 1.5, 0]}
  - {name: b4, position: [0.5, 2, 0]}
  - {name: c1, position: [1, 0.5, 0]}
  - {name: c2, position: [1, 1, 0]}
  - {name: c3, position: [1, 1.5, 0]}
  - {name: c4, position: [1, 2, 0]}
  - {name: d1, position: [1.5, 0.5, 0]}
  - {name: d2, position: [1.5, 1, 0]}
  - {name: d3, position: [1.5, 1.5, 0]}
  - {name: d4, position: [1.5, 2, 0]}
  - {name: e1, position: [2, 0.5, 0]}
  - {name: e2, position: [2, 1, 0]}
  - {name: e3, position: [2, 1.5, 0]}
  - {name: e4, position: [2, 2, 0]}
  # The frame.
  - {name: a1, position: [0, 0.5, 0], fixed: true}
  - {name: a2, position: [0, 1, 0], fixed: true}
  - {name: a3, position: [0, 1.5, 0], fixed: true}
  - {name: a4, position: [0, 2, 0], fixed: true}
  - {name: b0, position: [0.5, 0, 0], fixed: true}
  - {name: b5, position: [0.5, 2.5, 0], fixed: true}
  - {name: c0, position: [1, 0, 0], fixed: true}
  - {name: c5, position: [1, 2.5, 0], fixed: true}
  - {name: d0, position: [1.5, 0, 0], fixed: true}
  - {name: d5, position: [1.5, 2.5, 0], fixed: true}
  - {name: e0, position: [2, 0, 0], fixed: true}
  - {name: e5, position: [2, 2.5, 0], fixed: true}
  - {name: f1, position: [2.5, 0.5, 0], fixed: true}
  - {name: f2, position: [2.5, 1, 0], fixed: true}
  - {name: f3, position: [2.5, 1.5, 0], fixed: true}
  - {name: f4, position: [2.5, 2, 0], fixed: true}

springs:
  # Along x.
  - {nodes: [a1, b1]}
  - {nodes: [b1, c1]}
  - {nodes: [c1, d1]}
  - {nodes: [d1, e1]}
  - {nodes: [e1, f1]}
  - {nodes: [a2, b2]}
  - {nodes: [b2, c2]}
  - {nodes: [c2, d2]}
  - {nodes: [d2, e2]}
  - {nodes: [e2, f2]}
  - {nodes: [a3, b3]}
  - {nodes: [b3, c3]}
  - {nodes: [c3, d3]}
  - {nodes: [d3, e3]}
  - {nodes: [e3, f3]}
  - {nodes: [a4, b4]}
  - {nodes: [b4, c4]}
  - {nodes: [c4, d4]}
  - {nodes: [d4, e4]}
  - {nodes: [e4, f4]}
  # Along y.
  - {nodes: [b0, b1]}
  - {nodes: [b1, b2]}
  - {nodes: [b2, b3]}
  - {nodes: [b3, b4]}
  - {nodes: [b4, b5]}
  - {nodes: [c0, c1]}
  - {nodes: [c1, c2]}
  - {nodes: [c2, c3]}
  - {nodes: [c3, c4]}
  - {nodes: [c4, c5]}
  - {nodes: [d0, d1]}
  - {nodes: [d1, d2]}
  - {nodes: [d2, d3]}
  - {nodes: [d3, d4]}
  - {nodes: [d4, d5]}
  - {nodes: [e0, e1]}
  - {nodes: [e1, e2]}
  - {nodes: [e2, e3]}
  - {nodes: [e3, e4]}
  - {nodes: [e4, e5]}
