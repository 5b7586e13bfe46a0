"""Run policies on a packet capture, beside the offline optimum, for several buffer sizes.

The capture is a made-up one that `lqdbounds examples --copy .` brings. Put your own in its place.
"""

import lqdbounds as lb

trace = lb.load_trace("configs/traces/incast.pcap", rate="1Gbps")
print(trace.reading.text)  # check that the file was read as you meant it

curve = lb.loss_curve(
    trace,
    buffers=["30kB", "60kB", "120kB"],
    policies=["dynamic-thresholds", "abm", lb.Occamy(alpha=4)],
)
print(lb.table(curve))
lb.draw(curve).savefig("loss.pdf")
