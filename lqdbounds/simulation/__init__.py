"""Running OPT, LQD and online policies on schedules and traces."""
