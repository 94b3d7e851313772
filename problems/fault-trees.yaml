# Fault trees and diagrams that are not series-parallel.
title: Fault trees, and diagrams of any shape
problems:
  - id: repeated_event
    title: UW-Madison NE574, as SCRAM's tests quote it
    kind: fault_tree
    events:
      B: {probability: 0.1}
      C: {probability: 0.3}
      D: {probability: 0.5}
      F: {probability: 0.7}
      G: {probability: 0.2}
      H: {probability: 0.4}
      I: {probability: 0.8}
    gates:
      left: {or: [F, G, B, C]}
      right: {or: [C, D, {and: [H, I]}]}
    top: {and: [left, right]}
    find:
      - probability  # published 0.662208
      - cut_sets
      - rare_event
      - birnbaum(C)
      - criticality(D)
      - raw(H)
      - rrw(F)
  - id: indispensable_event
    kind: fault_tree
    events: {a: {probability: 0.04}, b: {probability: 0.09}, c: {probability: 0.07}, d: {probability: 3e-5}}
    top: {and: [a, {at_least: 2, of: [a, b, c]}, {or: [b, d]}]}
    find:
      - rrw(a)
  - id: counts_failures
    kind: fault_tree
    events: {a: {probability: p}, b: {probability: p}, c: {probability: p}, d: {probability: p}}
    top: {at_least: 2, of: [a, b, c, d]}
    find:
      - probability
  - id: bridge
    kind: blocks
    components:
      A: &unit {failure_rate: lambda}
      B: *unit
      C: *unit
      D: *unit
      E: *unit
    system:
      graph: {A: [in, x], B: [in, y], C: [x, y], D: [x, out], E: [y, out]}
    find:
      - reliability(t)
      - mttf
      - cut_sets
      - path_sets
  - id: shared_supply
    kind: blocks
    components: {supply: {reliability: 0.9, shared: true}, pump: {reliability: 0.8}}
    system: {parallel: {series: [supply, pump]}, n: 2}
    find:
      - reliability
