"""Sweeps over Φ_k, and the search for harder schedules."""
