"""OPT and the policies on a trace. docs/internals/simulators.md says which loop runs when."""
