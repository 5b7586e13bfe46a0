"""Tables from any source: what their columns mean, and their cells as arrivals."""
