# Small GSPNs. The first follows the Chalmers EDA122 exam of 21 October 2009, whose figure is lost:
# it is one net with that exam's places and its four down markings.
title: Small GSPNs
problems:
  - id: repair_when_visited
    kind: petri
    places: {pup: 2, pdown: 0, prepair: 0}
    transitions:
      fail: {rate: lambda * pup, from: pup, to: pdown}
      arrive: {rate: alpha, from: {pdown: pdown}, to: {prepair: pdown}, when: pdown == 2}
      repair: {rate: mu, from: prepair, to: pup}
    down: pup == 0 or prepair > 0
    find:
      - markings(pup == 0 or prepair > 0)
      - availability
  - id: one_crew
    title: An immediate transition and an inhibitor arc make one repair crew
    kind: petri
    places: {pup: 3, pdown: 0, prepair: 0}
    transitions:
      fail: {rate: lambda * pup, from: pup, to: pdown}
      start: {weight: 1, from: pdown, to: prepair, inhibit: {prepair: crews}}
      finish: {rate: mu * prepair, from: prepair, to: pup}
    up: pup >= 2
    parameters: {crews: 1}
    find:
      - states
      - vanishing_states
      - availability
      - mttf
      - throughput(finish)
  - id: two_crews
    title: The Chalmers fault-tolerant unit, down in marking (0 1 2)
    like: one_crew
    parameters: {crews: 2}
    up: pup >= 1
    find:
      - markings(pup == 0)
      - availability
  - id: vanishing_loop
    title: Immediate transitions that may retry for ever, with priorities
    kind: petri
    places: {ok: 1, check: 0, retry: 0, soft: 0, hard: 0}
    transitions:
      fault: {rate: 0.01, from: ok, to: check}
      again: {weight: 2, from: check, to: retry}
      minor: {weight: 7, from: check, to: soft}
      major: {weight: 1, from: check, to: hard}
      loop: {weight: 1, priority: 2, from: retry, to: check}
      never: {weight: 5, priority: 1, from: retry, to: ok}
      reset: {rate: 10, from: soft, to: ok}
      replace: {rate: 0.1, from: hard, to: ok}
    up: ok == 1
    find:
      - states
      - probability(hard == 1)
      - availability(20)
  - id: weighted_arcs
    kind: petri
    places: {a: 4, b: 0, c: 0}
    transitions:
      t1: {rate: 2, from: {a: 2}, to: {b: 2}}
      t2: {rate: 1, from: a, to: c}
      t3: {rate: 4, from: b, to: a}
      t4: {rate: 1, from: {c: 3}, to: {a: 3}, inhibit: b}
    find:
      - expected(a)
      - expected(c)
