"""Reading traffic: bytes → layout → cells → events → trace. See docs/using/traffic.md."""
