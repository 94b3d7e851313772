# The multiprocessor of Lee et al., with coverage at every level. The UltraSAN paper on reduced base
# models solves two computers exactly, with 10,114 states; ten had only been approximated.
title: Fault-tolerant multiprocessor, as blocks with coverage
time_unit: year
problems:
  - id: two
    kind: blocks
    parameters: {computers: 2}
    components:
      chip: {failure_rate: 0.0008766}
    subsystems:
      memory_module:
        series: [{k_of_n: chip, k: 39, n: 41, coverage: 0.998}, {series: chip, n: 2}]
      board: {series: chip, n: 6}
      computer:
        series:
          - {k_of_n: memory_module, k: 2, n: 3, coverage: 0.95}
          - {k_of_n: board, k: 2, n: 3, coverage: 0.995}
          - {parallel: board, n: 2, coverage: 0.99}
          - {series: chip, n: 2}
    system: {parallel: computer, n: computers, coverage: 0.95}
    find:
      - reliability(10)  # published 0.995579
  - id: ten
    like: two
    parameters: {computers: 10}
    find:
      - reliability(10)
      - mttf
