# A message over TCP/IP. Solve it with: depcalc solve FILE
title: A file over Ethernet
kind: transfer
size: 100 kB
link: ethernet           # or fddi, token_ring, {mtu: ..., frame_overhead: ...}
bandwidth: 100 Mbit/s
tcp_knows_mtu: true      # false: IP fragments large segments
find:                    # depcalc measures transfer lists them all
  - packets
  - overhead
  - service_time
