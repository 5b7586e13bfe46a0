"""Lower bounds for the shared-memory switch."""

__version__ = "1.0.0"
