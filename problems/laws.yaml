# Operational analysis, from UNSW COMP9334 and Politecnico di Milano coursework.
title: Operational laws
problems:
  - id: counters
    kind: laws
    period: 1 h
    completions: 13680
    stations:
      cpu: {utilization: 0.35}
      disk2: {throughput: 36/s, utilization: 0.41}
      disk3: {throughput: 50/s, utilization: 0.54}
    find:
      - throughput
      - disk2.visits
      - disk2.service_time
      - cpu.demand
      - bottleneck
      - max_throughput
  - id: impossible_data
    title: The GPU would be at a utilization of 13.3; the exam still expects an answer
    kind: laws
    population: 20
    throughput: 20/min
    response_time: 55 s
    stations:
      cpu: {visits: 100, service_time: 10 ms}
      gpu: {demand: 40 s, visits: 10}
    find:
      - think_time
      - gpu.throughput
