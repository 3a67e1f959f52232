"""How the groups' networks are compared: link by link, and as wholes."""
