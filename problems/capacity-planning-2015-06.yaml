# Capacity-planning exam of 8 June 2015. Figures that the notes do not give, or give illegibly, are marked "assumed".
title: Capacity planning, 8 June 2015
problems:
  - id: zipf
    title: Of 100 files by popularity, 5 fit in memory and the next 10 on disk
    kind: calculation
    parameters:
      K: 1 / sum(1/i, i, 1, 100)
      p_ram: sum(K/i, i, 1, 5)
      p_disk: sum(K/i, i, 6, 15)
    find:
      - p_ram
      - cpu_demand: p_ram * 5 ms + p_disk * 10 ms + (1 - p_ram - p_disk) * 30 ms

  - id: performance
    title: The web site as an open network
    kind: network
    parameters: {p_miss: 1 - zipf.p_ram - zipf.p_disk, file: 240 kB}
    arrival_rate: 100 req/s  # assumed
    messages:
      request: {size: 300 B, control_packets: 3}  # the size is assumed
      response: {size: file, control_packets: 3}
    stations:
      fddi_front: {link: fddi, bandwidth: 1 Gbps, carries: {request: 1, response: 1}}  # the bandwidth is assumed
      router: {latency: 50 us, carries: {request: 1, response: 1}}
      fddi_back: {link: fddi, bandwidth: 1 Gbps, carries: {request: 1 + p_miss, response: 1 + p_miss}}  # likewise
      cpus: {demand: zipf.p_ram * 5 ms + zipf.p_disk * 10 ms + p_miss * 30 ms, copies: 4}
      inner_router: {latency: 10 us, carries: {request: p_miss, response: p_miss}}
      lan: {link: ethernet, bandwidth: 0.5 Gbps, carries: {request: p_miss, response: p_miss}}
      file_cpus: {service_time: 10 ms, visits: p_miss, copies: 3}
      disks: {service_time: 10 ms * ceil(file / 20 kB), visits: p_miss, copies: 9}
    find: [response_time, bottleneck]

  - id: safety
    title: Safety of the web site
    kind: blocks
    parameters: {C_F: 0.9, C_R: 0.95}  # assumed
    components:
      cpu: {mttf: 3 years, mttr: 1 week, detection: C_F, repair_coverage: C_R}
      lan: {mttf: 6 years, mttr: 2 weeks, detection: C_F, repair_coverage: C_R}  # assumed for FDDI too
      disk: {mttf: 10 years, mttr: 3 weeks, detection: C_F, repair_coverage: C_R}
      router: {mttf: 6 years, mttr: 1 week, detection: C_F, repair_coverage: C_R}
    subsystems:
      servers: {parallel: cpu, n: 4, repair: {restores: all, fail_stop: true}}
      file_cpus: {parallel: cpu, n: 3, repair: {restores: all, fail_stop: true}}
      disks: {raid: disk, level: 5, n: 9, repair: {restores: all, fail_stop: true}}  # the level is assumed
    system: {series: [{series: lan, n: 3}, {series: router, n: 2}, servers, file_cpus, disks]}
    find: [safety(1 year)]
