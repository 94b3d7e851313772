kind: lamps
lives: {red: 300 h, green: 600 h}
find: [reliability(100 h), mttf]
