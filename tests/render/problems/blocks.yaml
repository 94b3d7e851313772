title: Two of three processors and a bus
kind: blocks
parameters: {lambda: 0.001/h, nu: 0.0005/h}
components:
  cpu: {failure_rate: lambda}
  bus: {failure_rate: nu}
subsystems:
  cpus: {k_of_n: cpu, k: 2, n: 3}
system: {series: [cpus, bus]}
find: [reliability(100 h), mttf]
