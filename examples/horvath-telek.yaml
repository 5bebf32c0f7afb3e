# Horváth, Horváth and Telek (2010), Example 1(a), with a fifth of the packets fed back (Table 4).
#   ./queuecast analyze examples/horvath-telek.yaml --method joint-moments
links:
  A: {service: {exponential: 1s}}
  B: {service: {erlang: {stages: 2, mean: 0.8s}}}
streams:
  tagged:
    enter: A
    routes: {A: {B: 1}, B: {A: 0.2}}
    model: {map: {d0: [[-6.9375, 0.9375], [0.0625, -0.1958]], d1: [[6, 0], [0, 0.1333]]}}
