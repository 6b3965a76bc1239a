format: 1
name: all
gravity: [0, 0, -9.81]
time: {start: 1, end: 4, step: 0.01}
mass_matrix: consistent
x-rope: &a {stiffness: 1e4, law: svk, tension_only: true}
defaults: {node: {drag: 0.1}, spring: {damping: 2}}
nodes:
  - {name: a, position: [0, 0], fixed: true}
  - {name: b, position: [3, 4, 0], velocity: [0, 1, 2], mass: 6}
  - {name: c, position: [0, 0, 8], mass: 9}
springs:
  - {<<: [*a], nodes: [a, b], length: 4.5, mass: 2}
  - {nodes: [a, b, c], weights: [-2, 1, 1], stiffness: 14, law: hooke}
loads:
  - {node: c, force: [0, 16, 0], sine: {frequency: 17, phase: 1}}
  - {node: b, force: [0, 0, 19], table: [[0, 2], [1.005, 3]]}
