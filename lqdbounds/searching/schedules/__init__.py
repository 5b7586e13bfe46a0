"""The search for a hard schedule on any switch, by CMA-ES."""
