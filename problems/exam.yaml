# A short sample exam. `make demo` solves it.
title: Sample exam
problems:
  - id: duplex
    title: Two nodes, one repair crew
    statement: A service runs while one of two nodes works. One crew repairs them.
    kind: blocks
    components:
      node: {failure_rate: lambda, repair_rate: mu}
    system: {parallel: node, n: 2, repair: {crews: 1}}
    find: [reliability(t), mttf, availability]

  - id: coverage
    title: The second fault is covered with probability c
    kind: markov
    transitions:
      3 -> 2: 3 lambda
      2 -> 1: 2 lambda c
      2 -> F: 2 lambda (1 - c)
      1 -> F: lambda
    down: [F]
    find: [reliability(t)]

  - id: server
    title: Three jobs share a CPU and a disk
    kind: network
    population: 3
    stations: {cpu: 20 ms, disk: 25 ms}
    find: [throughput, response_time]

  - id: replicas
    title: How many replicas survive a year with probability 98%
    kind: blocks
    components:
      replica: {mttf: 2 years}
    system: {parallel: replica, n: n}
    find:
      fewest: {smallest: n, such_that: reliability(1 year) >= 98%}
