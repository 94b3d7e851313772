# One queue. Solve it with: depcalc solve FILE
title: Two servers with room for five jobs
kind: queue
arrival_rate: 30 req/s   # or: population and think_time
service_time: 50 ms
servers: 2
capacity: 5              # includes the jobs in service; remove it for no limit
find:                    # depcalc measures queue lists them all
  - throughput
  - response_time
  - loss_fraction
