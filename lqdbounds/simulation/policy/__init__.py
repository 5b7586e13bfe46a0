"""A user's policy: the switch that checks it, the adversary, and the probes."""
