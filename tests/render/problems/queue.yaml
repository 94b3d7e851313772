title: Twelve servers
kind: queue
arrival_rate: 8/s
service_time: 1 s
servers: 12
find: [waiting_time]
