# The elastic pendulum of Kinon, Thoma, Betsch and Kotyczka (PAMM 2023, Table 1): the built-in
# `pendulum` as a file, and a good one to copy. SI units.
#
# The spring starts stretched by a tenth and rings at 16 Hz, which the step barely resolves. dg keeps
# H = 49.449 J and L3 = 1.1 J s to round-off, while rk4 loses 47.9 J.
#
#   ./compare --model experiments/pendulum.yaml --scheme dg,ida,rk4
name: pendulum
gravity: [0, 0, -9.81]
time: {start: 0, end: 4, step: 0.01}

nodes:
  - {name: pivot, position: [0, 0, 0], fixed: true}
  - {name: bob, position: [1.1, 0, 0], velocity: [0, 1, 1], mass: 1}

springs:
  # `stiffness` is the axial rigidity EA in newtons, and `length` is the unstressed one.
  - {nodes: [pivot, bob], stiffness: 1e4, length: 1, law: neo-hooke}
