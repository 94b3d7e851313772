title: Two pumps on one supply
kind: fault_tree
events:
  power: {probability: 0.1}
  a: {probability: 0.2}
  b: {probability: 0.3}
gates:
  pumps: {and: [a, b]}
top: {or: [power, pumps]}
find: [cut_sets, probability]
