# Two LANs merge into a core link, whose traffic splits between two exits; XR video joins one of them.
#   ./queuecast backtest examples/campus.yaml lan-a=a.csv lan-b=b.csv xr=xr.csv
links:
  edge-a: {rate: 5Mbit/s, buffer: 48 packets}
  edge-b: {rate: 5Mbit/s, buffer: 48 packets}
  core: {rate: 8Mbit/s, buffer: 48 packets, latency: 2ms}
  east: {rate: 7Mbit/s, buffer: 64000B}
  west: {rate: 5Mbit/s, buffer: 48 packets}
streams:
  lan-a:
    enter: edge-a
    routes: {edge-a: {core: 1}, core: {east: 0.6, west: 0.4}}
  lan-b: {path: [edge-b, core, west]}
  xr: {path: [east]}
objectives:
  core-loss: {link: core, loss: 1%, interval: 1s, tolerate: 10%}
  b-loss: {stream: lan-b, loss: 3%, interval: 1s, tolerate: 10%}
  a-blocks: {stream: lan-a, loss: 2%, block: 200 packets, tolerate: 10%}
  b-delay: {stream: lan-b, delay: 120ms, late: 5%, interval: 1s, tolerate: 10%}
