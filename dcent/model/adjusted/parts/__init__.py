"""The parts of a visit-adjusted estimate, each of which answers one sort of question about its pairs."""
