"""The compiler of rules. It knows a fixed set of operations, and refuses everything else.

Each operation gives the value that plain Python gives, or raises `Unsure`, upon which Python takes
over the run. See docs/internals/rules.md.
"""
