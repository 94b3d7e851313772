# Capacity-planning exam of 19 February 2015. Figures that the notes do not give, or give illegibly, are marked
# "assumed".
title: Capacity planning, 19 February 2015
problems:
  - id: computer
    title: Five voted CPUs, RAID 1 and two buses with four voters
    kind: blocks
    components:
      cpu: {failure_rate: lambda_c, repair_rate: mu_c}
      voter: {failure_rate: lambda_v, repair_rate: mu_v}
      disk: {failure_rate: lambda_d}
      bus: {failure_rate: lambda_b}
    subsystems:
      cpus: {voting: cpu, n: 5, voter: voter, repair: {restores: all, fail_stop: true}}
    system:
      series: [cpus, {raid: disk, level: 1, n: 8}, {voting: bus, n: 2, voter: voter, voters: 4}]
    find:
      - reliability(t)
      - cpus.availability

  - id: users
    title: Four servers, which may fail, and eight users
    kind: queue
    servers: 4  # assumed from the formulas
    capacity: 6
    population: 8
    think_time: 10 s
    service_time: 2 s  # assumed
    failures: {mttf: 10 weeks, mttr: 2 weeks}
    find:
      - availability
      - throughput
      - response_time

  - id: web_site
    title: A web site whose disks are at a utilization of exactly 1
    kind: network
    arrival_rate: 100 req/s
    messages:
      request: {size: 300 B, control_packets: 3}
      response: {size: 80000 B, control_packets: 3}
    stations:
      fddi: {link: fddi, bandwidth: 2 Gbps, carries: {request: 1, response: 1}}
      lan: {link: ethernet, bandwidth: 200 Mbit/s, carries: {request: 2, response: 2}}
      router: {delay: 2 * 100 us}
      cpu: {demand: 10 ms, copies: 2}
      disk: {demand: 10 ms * ceil(80000 B / 10000 B), copies: 8}
    find:
      - fddi.demand  # published 0.00034
      - disk.utilization
      - stable
      - response_time
