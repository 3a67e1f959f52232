"""The paper's baseline: one bivariate mixed model for each pair of features (Fieuws and Verbeke 2006)."""
