# Two spacecraft of 100 kg on a tether of 100 m, spinning once about their middle at 0.2 rad/s.
#
# The tether starts with the very stretch that the spin needs, so the exact motion is a rigid
# rotation at constant tension. Any vibration, and any change in the rate of spin, is the scheme's.
#
#   ./compare --model experiments/tether.yaml --scheme dg,ida,rk4
name: tether
time: {end: 31.41592653589793, step: 0.01}    # the last step is shortened to land on the end

nodes:
  - {name: craft-a, position: [-50, 0, 0], velocity: [0, -10, 0], mass: 100}
  - {name: bead-a, position: [-25, 0, 0], velocity: [0, -5, 0], mass: 1}
  - {name: middle, position: [0, 0, 0], mass: 1}
  - {name: bead-b, position: [25, 0, 0], velocity: [0, 5, 0], mass: 1}
  - {name: craft-b, position: [50, 0, 0], velocity: [0, 10, 0], mass: 100}

# length = 25 m / (1 + tension / stiffness), for tensions of 200 N outside and 201 N inside.
x-line: &line {stiffness: 2e5, law: hooke}
x-outer: &outer {<<: *line, length: 24.97502497502498}
x-inner: &inner {<<: *line, length: 24.9749002252736}

springs:
  - {<<: *outer, nodes: [craft-a, bead-a]}
  - {<<: *inner, nodes: [bead-a, middle]}
  - {<<: *inner, nodes: [middle, bead-b]}
  - {<<: *outer, nodes: [bead-b, craft-b]}
