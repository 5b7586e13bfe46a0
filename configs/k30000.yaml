# Φ_k at 100 times the size of the paper's LP, with the k²/B of its largest simulation.
k: 30000
buffer: 2.5e8
cycles: 1000
