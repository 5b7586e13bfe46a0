"""The kinds of policy. Each says how it is run, what that costs, and what a claim assumes."""
