# Flows of many sizes at 60% of each port's rate, and now and then an incast.
workload:
  ports: 16
  rate: 10Gbps
  duration: 20ms
  seed: 1
  flows: {sizes: made-up-sizes.txt, unit: bytes, load: 0.6, window: 60kB}
  incast: {per_second: 500, senders: 8, bytes: 400kB}
