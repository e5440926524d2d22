format: 1
name: Stored in format 1
site:
  survey_uncertainty: 0.005
  anchors:
    node1: {at: [5, 5, 0], address: "000000000011"}
    node2: {at: [-5, 5, 0], address: "000000000012"}
    node3: {at: [-5, -5, 0], address: "000000000013"}
    node4: {at: [5, -5, 0], address: "000000000014"}
  points: {P1: [0, 0, 0], P2: [2.5, 2.5, 0], P3: [-2.5, 2.5, 0]}
devices:
  css: {driver: swarm-bee, port: /dev/ttyUSB0}
steps:
  - {place: P1, samples: 4}
  - {place: P2, samples: 4}
  - {place: P3, samples: 4}
calibration: {model: ratio}
estimators: [least-squares, robust]
limits:
  - {anchor: all, metric: frequency_offset, min: 0.06, max: 0.10}
simulation: {ranging: {scale: 0.08}}
