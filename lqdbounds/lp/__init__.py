"""The cyclic linear programs of the paper's Theorem 5, for any schedule."""
