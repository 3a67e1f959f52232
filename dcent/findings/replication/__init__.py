"""Which of a fit's edges, modules and courses hold in a second study."""
