# A bungee jump: 80 kg on a cord of 20 m that pulls only while it is taut.
#
# The jumper falls freely for 1.97 s, turns 45.9 m below the bridge, and bounces until the cord's
# damping has taken the energy. The ledger accounts for every joule, slack or taut.
#
#   ./compare --model experiments/bungee.yaml --scheme dg,ida,rk4
name: bungee
gravity: [0, 0, -9.81]
time: {end: 20, step: 0.01}

nodes:
  - {name: bridge, position: [0, 0, 0], fixed: true}
  - {name: jumper, position: [0, 0, -1], mass: 80}

springs:
  - nodes: [bridge, jumper]
    length: 20
    stiffness: 1600    # N, so 80 N for each metre of stretch
    law: hooke
    damping: 20        # N s/m
    tension_only: true
