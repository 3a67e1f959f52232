"""The check in a second study, in words and pictures."""
