# A stochastic Petri net. Solve it with: depcalc solve FILE
title: Two machines and one repair crew
kind: petri
parameters: {lambda: 0.01/h, mu: 0.5/h}
places: {working: 2, failed: 0, in_repair: 0}      # with their initial tokens
transitions:             # a rate makes a transition timed, a weight immediate
  fail: {rate: lambda * working, from: working, to: failed}
  start: {weight: 1, from: failed, to: in_repair, inhibit: in_repair}
  finish: {rate: mu, from: in_repair, to: working}
up: working >= 1
find:                    # depcalc measures petri lists them all
  - markings(working == 0)
  - availability
  - throughput(finish)
