title: A machine and its repair
kind: petri
parameters: {lambda: 0.1/h, mu: 0.4/h}
places: {working: 1, failed: 0}
transitions:
  fail: {rate: lambda, from: working, to: failed}
  mend: {rate: mu, from: failed, to: working}
up: working >= 1
find: [availability]
