# A taut cable, shaken at its middle near its first resonance (3.9 Hz), with air drag on the nodes
# and dashpots along the cable.
#
# The swing grows until the drag takes out what the load puts in. The ledger shows it: `supplied` and
# `dissipated` then rise together, and under dg they balance the stored energy to round-off.
#
#   ./compare --model experiments/driven-cable.yaml --scheme dg,ida,rk4
name: driven-cable
time: {end: 5, step: 0.002}

defaults:
  node: {mass: 0.5, drag: 2}
  # Stretched by a quarter to 0.5 m, each piece pulls with 1000 N.
  spring: {stiffness: 4000, length: 0.4, damping: 5, law: hooke}

nodes:
  - {name: left, position: [0, 0], fixed: true}
  - {name: n1, position: [0.5, 0]}
  - {name: n2, position: [1, 0]}
  - {name: n3, position: [1.5, 0]}
  - {name: n4, position: [2, 0]}
  - {name: n5, position: [2.5, 0]}
  - {name: n6, position: [3, 0]}
  - {name: n7, position: [3.5, 0]}
  - {name: right, position: [4, 0], fixed: true}

springs:
  - {nodes: [left, n1]}
  - {nodes: [n1, n2]}
  - {nodes: [n2, n3]}
  - {nodes: [n3, n4]}
  - {nodes: [n4, n5]}
  - {nodes: [n5, n6]}
  - {nodes: [n6, n7]}
  - {nodes: [n7, right]}

loads:
  - {node: n4, force: [0, 2], sine: {frequency: 4}}
