# Web search flows, and incasts from an eighth of a buffer of 1MB up to all of it.
workload:
  ports: 16
  rate: 10Gbps
  duration: 50ms
  seed: [1, 2, 3, 4, 5]
  flows: {sizes: web-search.txt, unit: bytes, load: 0.4, window: 60kB}
  incast: {per_second: 400, senders: 16, bytes: [125kB, 500kB, 750kB, 1MB]}
