# The paper's largest simulation.
k: 300000
buffer: 2.5e10
cycles: 1000
