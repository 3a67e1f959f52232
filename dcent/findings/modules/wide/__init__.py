"""The search among all features of a large study, for the modules that its best connected ones do not show."""
