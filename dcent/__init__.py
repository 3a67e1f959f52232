"""Explore how the co-expression of proteins or genes changes over time."""
