# Design questions. Published values are exam keys of Politecnico di Milano, Computing Infrastructures.
title: Design questions
time_unit: d
problems:
  - id: gpus
    kind: blocks
    components: {cpu: {mttf: 350 days}, gpu: {mttf: 250 days}}
    system: {series: [{parallel: cpu, n: 2}, {parallel: gpu, n: n}]}
    find:
      fewest: {smallest: n, such_that: reliability(80 d) > 0.85}  # published 2
      table: {value: reliability(80 d), sweep: {n: [1, 2, 3, 4]}}
      with_three: {value: mttf, with: {n: 3}}
  - id: long_job
    kind: blocks
    components: {server: {mttf: life}}
    system: {series: server, n: 500}
    find:
      needed: {smallest: life, such_that: reliability(4 d) >= 90%}  # published 18982
  - id: mission
    kind: blocks
    components: {unit: {reliability: 0.98, at: 5 d}}
    system: {parallel: unit, n: 2}
    find:
      longest: {largest: t, such_that: reliability(t) > 0.85}  # published 121
  - id: cooling
    kind: blocks
    components: {cooler: {mttf: 150 d, mttr: repair_time}}
    system: {parallel: cooler, n: 2}
    find:
      slowest: {largest: repair_time, such_that: availability >= 99.99%}  # published 1.515
  - id: array
    kind: blocks
    components: {disk: {mttf: 400 d, mttr: rebuild}}
    system: {raid: disk, level: 01, n: 8}
    find:
      slowest: {largest: rebuild, such_that: mttdl_approx > 12 years}  # published 1.14
  - id: simplex
    kind: blocks
    components: {module: {mttf: 1000 d}}
    system: module
    find:
      - mttf
  - id: tmr
    like: simplex
    system: {voting: module, n: 3}
    find:
      crossover: {solve: t, such_that: reliability(t) == simplex.reliability(t)}
      gain: mttf / simplex.mttf

  - id: sensitivity
    title: Which part is worth improving
    kind: blocks
    parameters: {lambda: 1/(400 d)}
    components:
      server: {failure_rate: lambda, mttr: 2 d}
      switch: {mttf: 3000 d, mttr: 1 d}
    system: {series: [{parallel: server, n: 2}, switch]}
    find:
      slope: {derivative: mttf, by: lambda}
      order: {rank: unavailability}
      curve: {value: unavailability, sweep: {lambda: {from: 0.001/d, to: 0.01/d, points: 10}}}
