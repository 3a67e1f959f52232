"""The search for what moves many features at once: plates, pooled groups, the time at entry, a common factor."""
