kafka:
  bootstrap-servers: kafka:9092
  topics: [packet-arrivals]
http: {host: 0.0.0.0, port: 9464}
links:
  uplink: {rate: 100Mbit/s, buffer: 256KiB}
streams:
  all: {path: [uplink]}
objectives:
  uplink-loss: {link: uplink, loss: 0.1%, interval: 1s, tolerate: 1%}
