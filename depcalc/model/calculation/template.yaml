# Arithmetic with units. Solve it with: depcalc solve FILE
title: The time to read a block from a disk
kind: calculation
parameters:
  seek: 4 ms
  speed: 7200 rpm
  block: 64 kB
  transfer_rate: 150 MB/s
find:                    # label: expression
  rotation: 0.5 / speed
  total: seek + 0.5 / speed + block / transfer_rate
