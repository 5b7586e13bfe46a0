"""The search for a given policy's worst input, by hill climbing."""
