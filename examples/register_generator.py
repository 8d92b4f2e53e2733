"""Register a family of graphs, and play on it in the Gymnasium environment."""

import gymnasium
import networkx as nx
import numpy as np

import interdiction_gym as ig


@ig.register_generator("small-world")
def small_world(rng: np.random.Generator, nodes: int = 30) -> nx.Graph:
    """A ring with shortcuts. Endpoints and initial information are left to be drawn as in the paper."""
    graph = nx.connected_watts_strogatz_graph(nodes, k=6, p=0.2, seed=int(rng.integers(2**31)))
    nx.set_edge_attributes(graph, {edge: int(rng.integers(1, 100)) for edge in graph.edges}, "cost")
    return graph


env = gymnasium.make("interdiction/Evader-v0", generator="small-world:nodes=40", budget=3, horizon=5)
observation, info = env.reset(seed=0)
env.action_space.seed(0)
terminated = False
while not terminated:
    observation, reward, terminated, _, info = env.step(env.action_space.sample(observation["action_mask"]))
print(f"Random moves lose {info['loss']:g}.")
print(ig.evaluate(ig.Setting("small-world", budget=3, horizon=5), ["greedy", "rollout"], count=20))
