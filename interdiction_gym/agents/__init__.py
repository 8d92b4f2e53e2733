"""The players: their protocols and registries, the interdictors and the learned agents."""
