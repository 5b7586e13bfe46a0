"""Workloads: a config, and the traffic that is drawn from it. See docs/using/workloads.md."""
