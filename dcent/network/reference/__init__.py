"""A network from a file, such as FunCoup's or STRING's, matched to a study's features."""
