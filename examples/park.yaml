# Park, Perros and Yamashita (1992), example 1: ten slotted links that each lose packets.
#   ./queuecast analyze examples/park.yaml --method park
links:
  n1: &slow {service: {geometric: {slot: 1s, continue: 0.2}}, buffer: 8 packets}
  n2: &fast {service: {geometric: {slot: 1s, continue: 0.1}}, buffer: 8 packets}
  n3: *slow
  n4: *fast
  n5: *slow
  n6: *fast
  n7: *slow
  n8: *fast
  n9: *slow
  n10: *fast
streams:
  tagged:
    path: [n1, n2, n3, n4, n5, n6, n7, n8, n9, n10]
    model: {mmbp: {slot: 1s, p: 0.9993135, q: 0.9987141, alpha: 0.7585780, beta: 0.01563149}}
