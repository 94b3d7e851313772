# A homework with a student's answers, slips included. Mark it with: depcalc check homework.yaml
title: A homework to check
problems:
  - id: duplex
    kind: blocks
    components:
      node: {failure_rate: lambda, repair_rate: mu}
    system: {parallel: node, n: 2, repair: {crews: 1}}
    find: [mttf, availability]
    answers:
      mttf: 1/(2λ) + 1/λ
      availability: 1 - (λ/(λ + μ))^2

  - id: mva
    kind: network
    population: 3
    stations: {cpu: 20 ms, disk: 25 ms}
    find: [disk.residence_time, throughput]
    answers:
      disk.residence_time: 28,68 ms
      throughput: 45.6 req/s
