"""Making certificates, and checking them in exact arithmetic."""
