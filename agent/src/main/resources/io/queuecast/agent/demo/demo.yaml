kafka:
  bootstrap-servers: ${BROKER}
  topics: [packet-arrivals]
  partitions: 1
grace: 200ms
links:
  uplink: {rate: 10Mbit/s, buffer: 64KiB}
streams:
  video: {path: [uplink]}
  web: {path: [uplink]}
objectives:
  uplink-loss: {link: uplink, loss: 1%, interval: 1s, tolerate: 5%}
  video-fec: {stream: video, loss: 2%, block: 100 packets, tolerate: 5%}
