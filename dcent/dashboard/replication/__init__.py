"""The parts of the Second study page."""
