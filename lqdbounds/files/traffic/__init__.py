"""Reading traffic: bytes → layout → cells → arrivals → trace. See docs/using/traffic.md."""
