"""Bounds on competitive ratios in a shared-memory switch, and the same questions for your own.

- Bound the ratio of Longest Queue Drop (LQD), and of every online policy, on a periodic input, and
  prove it in exact arithmetic: `solve`, `analyse`, `certify`, `verify`.
- State our theorems over all switches: `theorems`, `prices`.
- Search for harder inputs, on any switch or on one of N ports: `search`, `sweep`.
- Write a policy, and find its exact ratio or its worst input: `Rule`, `worst_case`, `adversary`.
- Run policies on captures, logs and workloads, beside the true optimum: `load_trace`, `compare`.
- Show or store any result: `table`, `draw`, `save`.

`__init__.pyi` names the public API; the modules under this package are private. Names are imported
at first use, because numba and the solvers take a second, which `--help` and `verify` do not need.
"""

import lazy_loader

__version__ = "1.3.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
