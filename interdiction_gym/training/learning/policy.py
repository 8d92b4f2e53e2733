from interdiction_gym.agents.graph_policy import GraphPolicy

__all__ = ["GraphPolicy"]
