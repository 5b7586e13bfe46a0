"""Bound LQD's competitive ratio on one switch, from below and from above."""

import lqdbounds as lb

PORTS = 16
BUFFER = 4096

# From below: search for a hard input, and certify it. A longer search may find a higher bound.
found = lb.search(ports=PORTS, buffer=BUFFER, seconds=3)
lower = found.certificate.claims["lqd_any_ties"]

# From above: the least bound that our theorems give for this switch.
upper = lb.theorems(ports=PORTS, buffer=BUFFER).upper

print(f"On {PORTS} ports with B = {BUFFER}, LQD's ratio lies between {lower} and {upper}")
lb.draw(found.schedule).savefig("hard-input.pdf")
