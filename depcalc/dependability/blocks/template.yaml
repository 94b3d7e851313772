# A structure of units. Solve it with: depcalc solve FILE
title: Two servers and a switch
kind: blocks
parameters:              # remove a value to get the answers as formulas in that name
  lambda: 1/(5000 h)
  mu: 1/(8 h)
components:
  server: {failure_rate: lambda, repair_rate: mu}
  switch: {mttf: 10 years, mttr: 4 h}
subsystems:              # other schemes: k_of_n, voting, standby, raid, paths, graph
  servers: {parallel: server, n: 2, repair: {crews: 1}}
system: {series: [servers, switch]}
find:                    # depcalc measures blocks lists them all
  - reliability(1000 h)
  - mttf
  - availability
