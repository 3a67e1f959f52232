"""Pictures of studies, fits and networks."""
