# A free truss, an octahedron with three unequal axes, tumbling in space.
#
# It spins about its middle axis of inertia, which is unstable, and so turns over every 6.4 s, as
# Euler's equations predict for a rigid body. Nothing holds it, so all three components of linear
# and of angular momentum are conserved.
#
#   ./compare --model experiments/free-truss.yaml --scheme dg,ida,rk4
name: free-truss
time: {end: 10, step: 0.002}

defaults:
  node: {mass: 1}
  spring: {stiffness: 1e5, law: svk}

# velocity = (0.2, 0, 0) + w x position, with the spin w = (0.1, 3, 0) rad/s
nodes:
  - {name: east, position: [1.5, 0, 0], velocity: [0.2, 0, -4.5]}
  - {name: west, position: [-1.5, 0, 0], velocity: [0.2, 0, 4.5]}
  - {name: north, position: [0, 1, 0], velocity: [0.2, 0, 0.1]}
  - {name: south, position: [0, -1, 0], velocity: [0.2, 0, -0.1]}
  - {name: top, position: [0, 0, 0.5], velocity: [1.7, -0.05, 0]}
  - {name: bottom, position: [0, 0, -0.5], velocity: [-1.3, 0.05, 0]}

springs:
  - {nodes: [east, north]}
  - {nodes: [east, south]}
  - {nodes: [east, top]}
  - {nodes: [east, bottom]}
  - {nodes: [west, north]}
  - {nodes: [west, south]}
  - {nodes: [west, top]}
  - {nodes: [west, bottom]}
  - {nodes: [north, top]}
  - {nodes: [north, bottom]}
  - {nodes: [south, top]}
  - {nodes: [south, bottom]}
