"""What comes first: one feature at a visit against another at the next."""
