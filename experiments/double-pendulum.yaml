# A double pendulum of two stiff rods, released from the horizontal. It is a plane model, so vectors
# have two coordinates.
#
# The rods ring at up to 260 Hz, far too fast for the step. dg steps over that and follows the swing
# of the rigid pendulum. rk4 is meant to fail here: it needs a step below 0.0017 s.
#
#   ./compare --model experiments/double-pendulum.yaml --scheme dg,ida,rk4
name: double-pendulum
gravity: [0, -9.81]
time: {end: 2, step: 0.005}

defaults:
  spring: {stiffness: 1e6}    # each rod's length is its initial one

nodes:
  - {name: pivot, position: [0, 0], fixed: true}
  - {name: elbow, position: [1, 0], mass: 1}
  - {name: tip, position: [2, 0], mass: 1}

springs:
  - {nodes: [pivot, elbow]}
  - {nodes: [elbow, tip]}
