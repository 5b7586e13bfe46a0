"""OPT and LQD on a schedule, at a cost that does not grow with the number of queues."""
