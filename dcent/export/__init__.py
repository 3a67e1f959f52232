"""An analysis to files."""
