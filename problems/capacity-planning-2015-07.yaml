# Capacity-planning exam of 15 July 2015. Figures that the notes do not give, or give illegibly, are marked "assumed".
title: Capacity planning, 15 July 2015
problems:
  - id: performance
    title: A web site with eight servers and a file server
    kind: network
    parameters: {p_hit: 80%, p_miss: 1 - p_hit, file: 100 kB}
    arrival_rate: 160 req/s
    messages:
      request: {size: 200 B, control_packets: 3}
      response: {size: file, control_packets: 3}
    stations:
      fddi_in: {link: fddi, bandwidth: 1 Gbps, carries: {request: 1}}
      fddi_out: {link: fddi, bandwidth: 1 Gbps, carries: {response: 1}}
      router: {delay: 2 * 100 us}
      lan: {link: ethernet, bandwidth: 2 Gbps, carries: {request: 1, response: 1}}
      cpus: {demand: p_hit * 10 ms + p_miss * 20 ms, copies: 8}
      fddi_back: {link: fddi, bandwidth: 1 Gbps, carries: {request: p_miss, response: p_miss}}
      file_cpus: {service_time: 3 ms, visits: p_miss, copies: 4}
      disks: {service_time: 10 ms * ceil(file / 10 kB), visits: p_miss, copies: 8}
    find: [response_time, bottleneck, max_throughput]

  - id: dependability
    title: Availability and safety of a web site
    kind: blocks
    parameters: {C_F: 0.9, C_R: 0.95}  # assumed
    components:
      cpu: {mttf: 6 years, mttr: 1 week, detection: C_F, repair_coverage: C_R}
      lan: {mttf: 20 years, mttr: 2 weeks, detection: C_F, repair_coverage: C_R}
      disk: {mttf: 3 years, mttr: 3 weeks, detection: C_F, repair_coverage: C_R}
      router: {mttf: 20 years, mttr: 3 weeks, detection: C_F, repair_coverage: C_R}
    subsystems:
      servers: {parallel: cpu, n: 8, repair: {restores: all, fail_stop: true}}
      file_cpus: {parallel: cpu, n: 4, repair: {restores: all, fail_stop: true}}
      disks: {raid: disk, level: 5, n: 8, repair: {restores: all, fail_stop: true}}
    system: {series: [{series: lan, n: 3}, router, servers, file_cpus, disks]}
    find:
      - availability
      - disks.mttuf
      - safety(1 year)

  - id: users
    title: A CPU and a disk as one flow-equivalent server
    kind: queue
    capacity: 4
    population: 8
    think_time: 10 s
    stations: {cpu: 50 ms, disk: 10 * 5 ms}
    find:
      - throughput
      - response_time
      - full_probability
