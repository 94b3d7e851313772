title: A minute of a server
kind: laws
period: 60 s
completions: 120
stations:
  cpu: {utilization: 30%}
  disk: {busy_time: 36 s}
find: [throughput, max_throughput]
