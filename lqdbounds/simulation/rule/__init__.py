"""Compiling and running a `Rule`. See docs/internals/rules.md."""
