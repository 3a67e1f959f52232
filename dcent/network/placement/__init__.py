"""Where each feature is drawn: related ones together, none on top of another, in a landscape box."""
