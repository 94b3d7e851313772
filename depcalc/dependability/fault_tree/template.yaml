# A fault tree. Solve it with: depcalc solve FILE
title: Loss of cooling
kind: fault_tree
events:                  # a probability, or a failure_rate or mttf
  power: {probability: 0.001}
  pump_a: {probability: 0.02}
  pump_b: {probability: 0.02}
gates:                   # and, or, not, xor, or {at_least: 2, of: [...]}
  line_a: {or: [pump_a, power]}
  line_b: {or: [pump_b, power]}
top: {and: [line_a, line_b]}
find:                    # depcalc measures fault_tree lists them all
  - cut_sets
  - probability
  - birnbaum(power)
