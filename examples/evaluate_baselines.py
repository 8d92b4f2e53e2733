"""Compare the paper's evaders, a planner and one of your own on the same instances."""

import interdiction_gym as ig


@ig.register_evader("thrifty")
def thrifty(turn: ig.Turn, candidates: int = 8) -> tuple[int, ...]:
    """Of the cheapest paths, the one that makes this round and the next cheapest together."""
    if turn.rounds_left == 1:
        return turn.shortest_path()

    def two_rounds(path: tuple[int, ...]) -> float:
        following = turn.after(path)
        return turn.cost(path) + following.cost(following.shortest_path())

    return min(turn.cheapest_paths(candidates), key=two_rounds)


setting = ig.Setting("layered", budget=5, horizon=10)
print(ig.evaluate(setting, ["greedy", "algorithm1", "thrifty", "rollout"], count=30))
