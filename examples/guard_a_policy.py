"""Give a policy a proved guarantee, and see what that costs on ordinary traffic.

The workload is one that `lqdbounds examples --copy .` brings.
"""

import lqdbounds as lb

guarded = lb.Guarded("abm", ratio=5)

# The upper bound is proved, whatever the policy's code does. The lower one is from a search.
case = lb.worst_case(guarded, ports=16, buffer=666, seconds=3)
print(f"With the guard, the ratio lies between {case.ratio} and {case.upper}")

trace = lb.load_trace("configs/workloads/mixed.yaml")
_lqd, alone, with_guard = lb.compare(trace, ["abm", guarded], buffer=666).outcomes
print(f"On a workload, ABM drops {alone.dropped} packets, and {with_guard.dropped} with the guard")
print(f"The guard overruled it on {with_guard.overruled} packets")
