"""Files to a Study."""
