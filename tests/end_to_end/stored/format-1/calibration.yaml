# Calibration fitted by rangerig for report DC99-9B11-CB1D. Apply it with --calibration.
# SIMULATED: it describes no real unit.
format: 1
source: simulated
# range = (1 + frequency_offset) * distance + range_offset, in metres.
# Uncertainties are half the width of 95 % intervals.
model: ratio
anchors:
  "node1":
    frequency_offset: 0.08195743
    frequency_offset_uncertainty: 0.007921783
    range_offset: 0.0
  "node2":
    frequency_offset: 0.083950416
    frequency_offset_uncertainty: 0.004704075
    range_offset: 0.0
  "node3":
    frequency_offset: 0.082530948
    frequency_offset_uncertainty: 0.006715688
    range_offset: 0.0
  "node4":
    frequency_offset: 0.080754704
    frequency_offset_uncertainty: 0.001985716
    range_offset: 0.0
robust:
  common_scale: true
  long_tolerance: 2.0
  deviations:
    "node1": 0.020492344
    "node2": 0.01987554
    "node3": 0.022734078
    "node4": 0.01883509
# Fingerprints of the placements, so that scoring them with this file is labelled in-sample.
fitted_on: ["0f915909", "df2ebe92", "707d45f7"]
