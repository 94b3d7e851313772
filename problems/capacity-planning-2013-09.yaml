# Capacity-planning exam of 18 September 2013. The notes have only this exercise.
title: Capacity planning, 18 September 2013
problems:
  - id: web_site
    title: A web site behind a router that delays each packet
    kind: network
    arrival_rate: 100 req/s
    messages:
      request: {size: 300 B, control_packets: 3}
      response: {size: 200 kB, control_packets: 3}
    stations:
      fddi: {link: fddi, bandwidth: 0.5 Gbit/s, carries: {request: 1, response: 1}}
      lan: {link: ethernet, bandwidth: 1 Gbit/s, carries: {request: 2, response: 2}}
      router: {latency: 50 us, carries: {request: 1, response: 1}}
      cpu: {demand: 10 ms, copies: 2}
      disk: {demand: 20 ms * ceil(200 kB / 20 kB), copies: 4}
    find:
      - router.residence_time
      - lan.utilization
      - bottleneck
      - max_throughput
