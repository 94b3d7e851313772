title: Two users, a processor and a disk
kind: network
population: 2
think_time: 1 s
stations: {cpu: 0.2 s, disk: 0.3 s}
find: [throughput]
