# A capacity-planning exam whose date the notes do not give; it stands between those of January 2016 and July 2015.
# Figures that the notes do not give, or give illegibly, are marked "assumed".
title: Capacity planning, a web site with a cache
problems:
  - id: performance
    title: Ten servers of four cores, and a file server
    kind: network
    parameters: {p_hit: 50%, p_miss: 1 - p_hit, file: 120 kB, servers: 10}
    arrival_rate: 40 req/s
    messages:
      request: {size: 300 B, control_packets: 3}
      response: {size: file, control_packets: 3}
    stations:
      fddi_in: {link: fddi, bandwidth: 0.5 Gbps, carries: {request: 1}}
      fddi_out: {link: fddi, bandwidth: 0.5 Gbps, carries: {response: 1}}
      router: {delay: 2 * 100 us}
      lan: {link: ethernet, bandwidth: 2 Gbps, carries: {request: 1 + p_miss, response: 1 + p_miss}}
      cores: {demand: p_hit * 20 ms + p_miss * 40 ms, copies: servers * 4}
      file_cpu: {service_time: 25 ms, visits: p_miss}
      disks: {service_time: 10 ms * ceil(file / 10 kB), visits: p_miss, copies: 10}
    find:
      - fddi_in.demand  # published 0.000009152
      - fddi_out.demand  # published 0.002014
      - file_cpu.utilization  # published 0.5
      - disks.utilization
      - bottleneck
      - max_throughput
      - response_time
      - fewest_servers: {smallest: servers, such_that: stable}

  - id: availability
    title: Availability, with every unit repaired independently
    kind: blocks
    components:
      cpu: {mttf: 8 years, mttr: 1 week}  # the MTTF is assumed
      lan: {mttf: 6 years, mttr: 2 weeks}
      fddi: {mttf: 6 years, mttr: 2 weeks}  # assumed, as for Ethernet
      disk: {mttf: 2 years, mttr: 3 weeks}
      router: {mttf: 10 years, mttr: 1 week}
    subsystems:
      servers: {parallel: cpu, n: 10}
      disks: {raid: disk, level: 5, n: 10}
    system: {series: [fddi, router, lan, servers, cpu, disks]}
    find: [availability, downtime]
