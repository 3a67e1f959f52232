"""The parts of `dcent fit`."""
