"""The tab What comes first, of the Over time page."""
