# Every key of format 1.
format: 1
name: format-1
gravity: [0, 0, -9.81]
time: {start: 1, end: 1.04, step: 0.01}
mass_matrix: consistent
x-rope: &rope {stiffness: 1e3, law: svk, tension_only: true}
defaults:
  node: {drag: 0.1}
  spring: {damping: 2}
nodes:
  - {name: anchor, position: [0, 0], fixed: true}
  - {name: left, position: [3, 4, 0], velocity: [0, 1, 2], mass: 6}
  - {name: right, position: [0, 0, 8], mass: 9, drag: 0.5}
springs:
  - {<<: *rope, nodes: [anchor, left], length: 4.5, mass: 2}
  - {nodes: [anchor, left, right], weights: [-2, 1, 1], stiffness: 140, law: hooke}
  - {nodes: [left, right], stiffness: 300, length: 10, law: neo-hooke}
loads:
  - {node: left, force: [1, 0, 0]}
  - {node: right, force: [0, 16, 0], sine: {frequency: 7, phase: 1}}
  - {node: left, force: [0, 0, 19], table: [[0, 2], [1.01, 3], [2, 0]]}
