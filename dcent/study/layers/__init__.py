"""Studies of several layers, such as proteins and cells."""
