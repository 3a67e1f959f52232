"""What comes first, in words and charts."""
