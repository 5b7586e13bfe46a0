"""A policy's exact competitive ratio on a small switch: the method, and its checker."""
