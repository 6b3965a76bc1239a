# A taut string of eight elements that carry their own mass, vibrating in its first mode.
#
# The continuous string sounds at 10 Hz. The consistent mass matrix gives 10.064 Hz; change it to
# `lumped` and the string sounds at 9.936 Hz.
#
#   ./compare --model experiments/string.yaml --scheme dg,ida,rk4
name: string
time: {end: 0.5, step: 0.0002}
mass_matrix: consistent

defaults:
  # Stretched by a quarter to 0.125 m, each element pulls with 40 N.
  spring: {stiffness: 160, length: 0.1, mass: 0.0125, law: hooke}

# The nodes have no mass of their own. Their velocity is 0.1 sin(pi x) m/s.
nodes:
  - {name: left, position: [0, 0], fixed: true}
  - {name: n1, position: [0.125, 0], velocity: [0, 0.038268343]}
  - {name: n2, position: [0.25, 0], velocity: [0, 0.070710678]}
  - {name: n3, position: [0.375, 0], velocity: [0, 0.092387953]}
  - {name: n4, position: [0.5, 0], velocity: [0, 0.1]}
  - {name: n5, position: [0.625, 0], velocity: [0, 0.092387953]}
  - {name: n6, position: [0.75, 0], velocity: [0, 0.070710678]}
  - {name: n7, position: [0.875, 0], velocity: [0, 0.038268343]}
  - {name: right, position: [1, 0], fixed: true}

springs:
  - {nodes: [left, n1]}
  - {nodes: [n1, n2]}
  - {nodes: [n2, n3]}
  - {nodes: [n3, n4]}
  - {nodes: [n4, n5]}
  - {nodes: [n5, n6]}
  - {nodes: [n6, n7]}
  - {nodes: [n7, right]}
