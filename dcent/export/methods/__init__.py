"""The paragraph for a methods section."""
