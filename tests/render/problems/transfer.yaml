title: A file over Ethernet
kind: transfer
size: 10 kB
link: ethernet
bandwidth: 10 Mbit/s
tcp_knows_mtu: true
find: [service_time]
