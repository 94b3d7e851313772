title: A root, a power and units
kind: calculation
parameters: {a: 3, b: 4, seek: 4 ms, block: 60 kB, speed: 20 MB/s}
find:
  norm: sqrt(a^2 + b^2) / (a + b)
  read: seek + block / speed
  squares: sum(k^2 / (k + a), k, 1, 6)
  share: x / (x + a)
