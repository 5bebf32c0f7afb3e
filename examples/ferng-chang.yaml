# Ferng and Chang (2001), Table 4 at a cross load of 0.4: four deterministic links in a row.
#   ./queuecast analyze examples/ferng-chang.yaml --method ferng-chang-1
links:
  n1: &link {service: {deterministic: 1s}}
  n2: *link
  n3: *link
  n4: *link
streams:
  tagged:
    path: [n1, n2, n3, n4]
    model: {mmpp: {rates: [0.12, 0.04], generator: [[-0.01, 0.01], [0.01, -0.01]]}}
  cross1:
    path: [n1]
    model: &cross {mmpp: {rates: [1.6/3, 0.8/3], generator: [[-0.1, 0.1], [0.1, -0.1]]}}
  cross2: {path: [n2], model: *cross}
  cross3: {path: [n3], model: *cross}
  cross4: {path: [n4], model: *cross}
