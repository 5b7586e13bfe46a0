"""A paper's figure: the loss against the load, with its standard error over several seeds.

The distribution of flow sizes is one that `lqdbounds examples --copy .` brings.
"""

import lqdbounds as lb

flows = {
    "sizes": "configs/workloads/web-search.txt",
    "unit": "bytes",
    "window": "60kB",
    "load": [0.2, 0.4, 0.6, 0.8],
}
incast = {"per_second": 400, "senders": 16, "bytes": "500kB"}
switch = {"ports": 16, "rate": "10Gbps", "duration": "50ms"}
config = {"workload": {**switch, "seed": [1, 2, 3], "flows": flows, "incast": incast}}

result = lb.sweep_workload(config, ["dynamic-thresholds", "harmonic"], buffer="1MB")
for mean in result.means:
    print(f"load {mean.value}: {mean.label} loses {mean.loss:.2%} ± {mean.error:.2%}")
lb.draw(result).savefig("loss-against-load.pdf")
