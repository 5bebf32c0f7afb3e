kafka:
  bootstrap-servers: ${BROKER}
  topics: [packet-arrivals]
  partitions: 1
grace: 200ms
links:
  studio: {rate: 20Mbit/s, buffer: 64KiB}
  office: {rate: 20Mbit/s, buffer: 64KiB}
  uplink: {rate: 10Mbit/s, buffer: 64KiB, latency: 5ms}
streams:
  video: {path: [studio, uplink]}
  web: {path: [office, uplink]}
  voice: {path: [office, uplink]}
objectives:
  uplink-loss: {link: uplink, loss: 1%, interval: 1s, tolerate: 20%}
  video-fec: {stream: video, loss: 2%, block: 100 packets, tolerate: 10%}
  voice-delay: {stream: voice, delay: 50ms, late: 5%, interval: 1s, tolerate: 20%}
