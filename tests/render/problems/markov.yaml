title: A duplex system with repair
kind: markov
parameters: {lambda: 0.1/h, mu: 2/h}
transitions:
  2 -> 1: 2 lambda
  1 -> 2: mu
  1 -> F: lambda
  F -> 2: mu/4
down: [F]
find: [availability]
