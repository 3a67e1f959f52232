"""Courses in words, as charts, and as the report's pictures."""
