# Textbook values as the tests of the GNU Octave queueing package and JMT quote them.
title: Open, closed and mixed networks
problems:
  - id: jain
    kind: network
    population: 20
    think_time: 4 s
    stations:
      cpu: {service_time: 0.125 s, visits: 16}
      disk_a: {service_time: 0.3 s, visits: 10}
      disk_b: {service_time: 0.2 s, visits: 5}
    find:
      - disk_a.response_time  # published 4.854
      - cpu.in_system  # published 1.991
      - response_time
      - saturation_population
      - throughput_upper_bound
  - id: bolch_multiserver
    kind: network
    population: 3
    stations:
      a: {service_time: 0.5, servers: 2}
      b: {service_time: 0.6, visits: 0.5}
      c: {service_time: 0.8, visits: 0.5}
      d: {service_time: 1, servers: infinite}
    find:
      - a.in_system  # published 0.624
      - throughput  # published 1.218
  - id: unstable_recursion
    title: Textbook multi-server MVA in floating point gives a negative throughput here
    kind: network
    population: 100
    stations: {pool: {demand: 1, servers: 8}, disk: 0.1}
    find:
      - throughput
      - disk.in_system
  - id: load_dependent
    kind: network
    population: 5
    stations: {a: 1.5, b: {service_time: [1.0, 1.5, 1.9, 2.6, 3.1]}}
    find:
      - throughput  # published 0.4036174845
  - id: lazowska_schweitzer
    kind: network
    method: schweitzer
    population: 3
    think_time: 15
    stations: {cpu: 0.605, disk1: 2.1, disk2: 1.35}
    find:
      - throughput  # published 0.1510
  - id: lazowska_two_classes
    kind: network
    classes: {A: {population: 1}, B: {population: 1}}
    stations: {cpu: {demand: {A: 1, B: 2}}, disk: {demand: {A: 3, B: 4}}}
    find:
      - A.throughput
      - disk.B.in_system
  - id: bolch_jackson
    kind: network
    arrival_rate: 4
    stations:
      cpu: {service_time: 0.04}
      printer: {service_time: 0.03}
      disk: {service_time: 0.06}
      io: {service_time: 0.05}
    routing:
      in: {io: 1}
      io: {cpu: 1}
      cpu: {printer: 0.5, disk: 0.5}
      printer: {cpu: 1}
      disk: {cpu: 0.6}
    find:
      - cpu.throughput  # published 20
      - disk.response_time  # published 0.15
      - response_time
  - id: mixed
    kind: network
    classes:
      batch: {arrival_rate: 0.1667}
      jobs: {arrival_rate: 0.05}
      admins: {population: 10, think_time: 300}
      staff: {population: 15, think_time: 600}
    stations:
      server: {demand: {batch: 2, jobs: 5, admins: 1, staff: 1.5}}
      database: {demand: {batch: 3, jobs: 1, admins: 2, staff: 2}}
      storage: {demand: {batch: 1, jobs: 1.5, admins: 2, staff: 2.5}}
    find:
      - admins.throughput  # published 0.03207503735
      - database.batch.in_system  # published 1.4773611001
  - id: symbolic
    kind: network
    population: 2
    stations: {cpu: D_1, disk: D_2}
    find:
      - throughput
