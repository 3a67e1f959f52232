"""The visit-adjusted algorithm: one scoring step of each pair's likelihood, with an error covariance a pair."""
