"""The built-in random networks. Each takes a numpy Generator and its parameters, and returns a Network."""
