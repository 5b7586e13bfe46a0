"""The direct methods, which propose optimal points and prices without a solver."""
