# Sizing questions on queues and networks.
title: Sizing queues and networks
problems:
  - id: call_centre
    kind: queue
    arrival_rate: 100 / 30 min
    service_time: 180 s
    servers: n
    find:
      agents: {smallest: n, such_that: stable and waiting_time < 10 s}
  - id: faster_cpu
    title: From UNSW COMP9334
    kind: network
    population: 2
    stations: {cpu: 10 s / speedup, fast_disk: 0.5 * 15 s, slow_disk: 0.5 * 30 s}
    find:
      needed: {solve: speedup, such_that: response_time == 0.65 min}  # published 1.86
  - id: degraded_farm
    title: How few of the servers can still carry the load
    kind: network
    arrival_rate: 400/s
    stations: {cores: {demand: 30 ms, copies: 4 n}}
    find:
      fewest: {smallest: n, such_that: stable}
  - id: headroom
    kind: network
    arrival_rate: load
    stations: {cpu: 10 ms, disk: {demand: 80 ms, copies: 8}}
    find:
      most: {largest: load, such_that: response_time <= 0.5 s}
