"""What a policy is, the decisions that simulators share, and the shipped policies."""
