# Capacity-planning exam of 11 January 2016. Figures that the notes do not give, or give illegibly, are marked
# "assumed".
title: Capacity planning, 11 January 2016
problems:
  - id: safety
    title: Safety of a computer with voted CPUs, RAID 5 and voted buses
    statement: The voters and the parity check detect every fault that they mask.
    kind: blocks
    parameters: {C_F: 0.95, C_R: 0.98}  # assumed
    components:  # all times assumed; the exam is symbolic
      cpu: {mttf: 2 years, mttr: 1 week, detection: C_F, repair_coverage: C_R}
      voter: {mttf: 20 years, mttr: 2 days, detection: C_F, repair_coverage: C_R}
      disk: {mttf: 3 years, mttr: 3 weeks, detection: C_F, repair_coverage: C_R}
      bus: {mttf: 10 years, mttr: 2 weeks, detection: C_F, repair_coverage: C_R}
      device: {mttf: 8 years, mttr: 1 day, detection: C_F, repair_coverage: C_R}
    subsystems:
      cpus: {voting: cpu, n: 3, voter: voter, repair: {restores: all, fail_stop: true}}
      disks: {raid: disk, level: 5, n: 8, repair: {restores: all, fail_stop: true}}
      buses: {voting: bus, n: 3, voter: voter, repair: {restores: all, fail_stop: true}}
    system: {series: [cpus, disks, buses, {series: device, n: 3}]}
    find: [safety(1 year)]

  - id: users
    title: Two servers behind one queue, each of which may be down
    kind: queue
    servers: 2
    capacity: 5
    population: 7
    think_time: 10 s
    service_time: 6 s
    failures: {mttf: 24 months, mttr: 4 h}  # the MTTF is assumed
    find:
      - throughput
      - response_time

  - id: front
    title: Ten servers with short queues lose some requests
    kind: queue
    arrival_rate: 500 req/s
    replicas: 10
    capacity: 4
    service_time: 0.5 * 10 ms + 0.5 * 20 ms
    find:
      - throughput
      - loss_fraction

  - id: back
    title: The misses among those admitted reach the file server
    kind: network
    arrival_rate: 0.5 * front.throughput
    stations:
      cpu: {demand: 10 ms, copies: 4}
      disk: {demand: 100 ms, copies: 10}
    find:
      - cpu.utilization
      - disk.utilization
      - stable

  - id: links
    title: The links and the router, at the load that is admitted
    kind: network
    arrival_rate: front.throughput
    messages:
      request: {size: 400 B, control_packets: 3}
      response: {size: 100 kB, control_packets: 3}
    stations:
      fddi_out: {link: fddi, bandwidth: 256 Mbit/s, carries: {response: 1}}  # the prefix M is assumed
      router: {delay: 2 * 10 us}
      lan: {link: ethernet, bandwidth: 1 Gbps, carries: {request: 1.5, response: 1.5}}
      fddi_back: {link: fddi, bandwidth: 2 Gbps, carries: {request: 0.5, response: 0.5}}
    find: [fddi_out.demand, lan.utilization, bottleneck, stable]
