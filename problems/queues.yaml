# Published values come from Politecnico di Milano and UNSW COMP9334 coursework.
title: Queues
problems:
  - id: mm1
    kind: queue
    arrival_rate: 40/s
    service_time: 16 ms
    find:
      - probability(jobs < 10)  # published 0.988471
      - in_queue  # published 1.13778
      - 1 - response_time_cdf(0.5 s)  # published 1.30073e-05
      - response_time_percentile(90%)  # published 0.102337
  - id: mm1_symbolic
    kind: queue
    arrival_rate: lambda
    service_rate: mu
    find:
      - response_time
      - in_queue
  - id: mm2k
    kind: queue
    arrival_rate: 250 req/min
    service_time: 350 ms
    servers: 2
    capacity: 32
    find:
      - loss_fraction  # published 1.27752e-05
      - response_time  # published 0.747099
      - utilization
  - id: unlimited
    kind: queue
    arrival_rate: 0.95
    service_time: 2.7
    servers: infinite
    find:
      - probability(4)  # published 0.1387
  - id: call_centre
    kind: queue
    arrival_rate: 100 / 30 min
    service_time: 180 s
    servers: 14
    find:
      - wait_probability  # published 0.1741319336
      - waiting_time_cdf(20 s)  # published 0.8883500192
  - id: throttled
    kind: queue
    capacity: 16
    arrival_rate: if(jobs < 8, 200, 200 (16 - jobs) / 8)
    service_rate: 100
    find:
      - probability(12)  # published 0.1938
  - id: mg1
    kind: queue
    arrival_rate: 1.2/s
    service_times: {0.1 s: 0.3, 0.3 s: 0.5, 2 s: 0.2}
    find:
      - in_system  # published 2.704
  - id: priorities
    kind: queue
    discipline: priority
    classes:
      urgent: {arrival_rate: 7/s, service_time: 0.08 s, service_cv: 1.2}
      routine: {arrival_rate: 3/s, service_time: 0.1 s, service_cv: 1.5}
    find:
      - urgent.response_time  # published 0.3150
      - routine.response_time  # published 1.7787
  - id: overloaded
    kind: queue
    arrival_rate: 3
    service_time: 1
    servers: 3
    find:
      - stable
      - response_time
  - id: many_servers
    title: Factorials overflow a float here
    kind: queue
    arrival_rate: 950
    service_rate: 1
    servers: 1000
    capacity: 2000
    find:
      - in_system
      - loss_fraction
