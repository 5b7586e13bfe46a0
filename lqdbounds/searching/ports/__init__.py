"""The search for a hard schedule on a given switch, by simulated annealing."""
