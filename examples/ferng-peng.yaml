# Ferng and Peng (2004): a mesh with probabilistic routes, finite buffers and mixed servers.
#   ./queuecast analyze examples/ferng-peng.yaml --method ferng-peng
links:
  SN: {service: {erlang: {stages: 4, mean: 1s}}, buffer: 10 packets}
  I01: {service: {deterministic: 1s}, buffer: 10 packets}
  I02: {service: {exponential: 1s}, buffer: 10 packets}
  I11: {service: {erlang: {stages: 4, mean: 1s}}, buffer: 10 packets}
  I12: {service: {exponential: 1s}, buffer: 10 packets}
  DN: {service: {deterministic: 1s}, buffer: 10 packets}
streams:
  tagged:
    enter: SN
    routes:
      SN: {I01: 0.22, I11: 0.78}
      I01: {I02: 0.68, I12: 0.32}
      I11: {I02: 0.14, I12: 0.86}
      I02: {DN: 1}
      I12: {DN: 1}
    model: {mmpp: {rates: [0.070, 0.025], generator: [[-0.120, 0.120], [0.157, -0.157]]}}
  cross-SN:
    path: [SN]
    model: {mmpp: {rates: [2/3, 1/3], generator: [[-0.5, 0.5], [0.5, -0.5]]}}
  cross-I01:
    path: [I01]
    model: {mmpp: {rates: [2.005/3, 1.005/3], generator: [[-0.81, 0.81], [0.81, -0.81]]}}
  cross-I02:
    path: [I02]
    model: {mmpp: {rates: [2.01/3, 1.01/3], generator: [[-1.12, 1.12], [1.12, -1.12]]}}
  cross-I11:
    path: [I11]
    model: {mmpp: {rates: [2.0077/3, 1.0077/3], generator: [[-1.064, 1.064], [1.064, -1.064]]}}
  cross-I12:
    path: [I12]
    model: {mmpp: {rates: [2.0127/3, 1.0127/3], generator: [[-1.374, 1.374], [1.374, -1.374]]}}
  cross-DN:
    path: [DN]
    model: {mmpp: {rates: [2.015/3, 1.015/3], generator: [[-1.43, 1.43], [1.43, -1.43]]}}
