"""Open a study, check how it was read, and prepare it."""

from dcent.dashboard.example import example_button

example_button()
