"""The marginal correlation of given pairs: its curve, and how it changes."""
