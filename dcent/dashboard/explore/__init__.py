"""The parts of the Networks and Over time pages."""
