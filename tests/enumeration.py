"""The game by brute force, sharing no code with the package, and small games to try it on."""

import functools
import json
import math
from itertools import combinations
from pathlib import Path

from hypothesis import strategies as st

from interdiction_gym.networks.instance_file import instance_from_dict


def _cases(*names):
    files = (Path(__file__).parent / "cases" / f"{name}.jsonl" for name in names)
    return [json.loads(line) for file in files for line in file.read_text().splitlines()]


CASES, DELAY_CASES = _cases("paper_examples", "small_games"), _cases("delay_games")
UPPER_COST_CASES = _cases("upper_cost_games")


def splitmix(word):
    word = (word + 0x9E3779B97F4A7C15) % 2**64
    word = (word ^ (word >> 30)) * 0xBF58476D1CE4E5B9 % 2**64
    word = (word ^ (word >> 27)) * 0x94D049BB133111EB % 2**64
    return word ^ (word >> 31)


class BruteForce:
    """Takes an instance file's contents, with whole-number costs."""

    def __init__(self, data, tie_rule="cheapest"):
        self.data, self.arcs, self.tie_rule = data, data["arcs"], tie_rule
        self.start = frozenset(i for i, arc in enumerate(self.arcs) if arc.get("known"))
        self.paths = sorted(self._walks(data["source"], ()), key=lambda p: (self.cost(p), len(p), p))
        self.block, self.optimum = functools.cache(self._block), functools.cache(self._optimum)

    def _walks(self, node, seen):
        if node == self.data["target"]:
            yield ()
            return
        for index, arc in enumerate(self.arcs):
            if arc["tail"] == node and arc["head"] not in (*seen, node):
                yield from ((index, *rest) for rest in self._walks(arc["head"], (*seen, node)))

    def cost(self, path, blocked=()):
        return sum(self.arcs[arc]["cost"] for arc in path) + self.delay(path, blocked)

    def delay(self, path, blocked):
        return sum(self.arcs[arc].get("block_delay", math.inf) for arc in path if arc in blocked)

    def price(self, arcs):
        return sum(self.arcs[arc].get("block_cost", 1) for arc in arcs)

    def observed(self, arc):
        return self.arcs[arc].get("observed_cost", self.arcs[arc]["cost"])

    def open_paths(self, blocked):
        left = (path for path in self.paths if self.delay(path, blocked) < math.inf)
        return sorted(left, key=lambda path: (self.cost(path, blocked), len(path), path))

    def value(self, known, blocked):
        lengths = (
            sum(map(self.observed, p)) + self.delay(p, blocked) for p in self.paths if known.issuperset(p)
        )
        return min(lengths, default=math.inf)

    def full_sets(self, free):
        """In the order of ``free``."""
        budget = self.data["budget"]
        sets = (places for size in range(budget + 1) for places in combinations(range(len(free)), size))
        for places in sorted(sets):
            chosen = [free[place] for place in places]
            room = budget - self.price(chosen)
            if room == 0 or (room > 0 and all(arc in chosen or self.price([arc]) > room for arc in free)):
                yield chosen

    def _block(self, known):
        def rank(arc):
            if self.tie_rule != "scrambled":
                return self.observed(arc), arc
            state = functools.reduce(lambda word, member: splitmix(word ^ member), sorted(known), 0)
            return splitmix(state ^ arc) >> 1, arc

        def merit(blocked):
            if self.tie_rule != "semi-oracle":
                return self.value(known, blocked)
            return self.value(known, blocked), min(self.cost(path, blocked) for path in self.paths)

        free = sorted((arc for arc in known if not self.arcs[arc].get("protected")), key=rank)
        return tuple(sorted(max(self.full_sets(free), key=merit)))

    def learn(self, known, path):
        return known | set(path)

    def _optimum(self, known, rounds):
        if not rounds:
            return 0
        paths = self.open_paths(blocked := self.block(known))
        if not paths:
            return rounds * self.data["cutoff_cost"]
        return min(
            self.cost(path, blocked) + self.optimum(self.learn(known, path), rounds - 1) for path in paths
        )


class ByRule(BruteForce):
    """Under a feedback rule. Its state is all of her walks, so it merges nothing."""

    def __init__(self, data, rule, tie_rule="cheapest"):
        super().__init__(data, tie_rule)
        self.instance, self.rule, self.start = instance_from_dict(data), rule, ()
        self._block_for = functools.cache(self._block_for)

    def belief(self, walks):
        """What he takes each known arc to cost."""
        belief = self.rule(self.instance, walks)
        if isinstance(belief, dict):
            return belief
        upper = {arc: each["upper_cost"] for arc, each in enumerate(self.arcs) if "upper_cost" in each}
        doubted = upper.keys() - set().union(*walks)
        return {arc: upper[arc] if arc in doubted else self.observed(arc) for arc in belief}

    def _block(self, walks):
        return self._block_for(frozenset(self.belief(walks).items()))

    def _block_for(self, belief):
        his = BruteForce(self.data, self.tie_rule)
        his.observed = dict(belief).get
        return his.block(frozenset(dict(belief)))

    def _optimum(self, walks, rounds):
        if not rounds:
            return 0
        blocked = self.block(walks)
        costs = {path: self.cost(path, blocked) for path in self.open_paths(blocked)}
        ways = (costs or {(): self.data["cutoff_cost"]}).items()
        return min(cost + self.optimum((*walks, path), rounds - 1) for path, cost in ways)


@st.composite
def small_games(draw, most_arcs=13, most_budget=4, most_horizon=3, known=True):
    """Multigraphs with loops, zero costs, ties, protected arcs and noise. A chain joins the ends."""
    rng = draw(st.randoms(use_true_random=True))
    nodes, top = rng.randint(2, 7), rng.choice([1, 3, 30])
    ends = [(node, node + 1) for node in range(nodes - 1)]
    for _ in range(rng.randint(most_arcs // 2, most_arcs) - len(ends)):
        pair = rng.randrange(nodes), rng.randrange(nodes)
        ends.append(sorted(pair) if rng.random() < 0.8 else pair)
    rng.shuffle(ends)
    noisy, share = rng.random() < 0.3, rng.choice([0.3, 0.7, 1]) if known else 0
    arcs = [
        {"tail": tail, "head": head, "cost": rng.randint(0, top)}
        | {"known": rng.random() < share, "protected": rng.random() < 0.12}
        | ({"observed_cost": rng.randint(0, top)} if noisy else {})
        for tail, head in ends
    ]
    return {
        "format": 1,
        "source": 0,
        "target": nodes - 1,
        "budget": rng.randint(0, most_budget),
        "horizon": rng.randint(1, most_horizon),
        "cutoff_cost": rng.choice([0, 5, 500]),
        "arcs": arcs,
    }


@st.composite
def delay_games(draw, **sizes):
    """``small_games`` in which none, some or all arcs have delays, with or without blocking costs."""
    data, rng = draw(small_games(**sizes)), draw(st.randoms(use_true_random=True))
    share, dearest = rng.choice([(0, 3), (0.6, 1), (0.6, 3), (1, 1), (1, 3)])
    longest = rng.choice([1, 3, 30])
    for arc in data["arcs"]:
        arc["block_cost"] = rng.randint(1, dearest)
        if rng.random() < share:
            arc["block_delay"] = rng.randint(0, longest)
    return data | {"format": 2}


@st.composite
def upper_cost_games(draw, **sizes):
    """``small_games`` or ``delay_games`` in which most known arcs have an upper cost."""
    data, rng = draw(small_games(**sizes) | delay_games(**sizes)), draw(st.randoms(use_true_random=True))
    for arc in data["arcs"]:
        if arc["known"] and rng.random() < 0.8:
            arc["upper_cost"] = arc["cost"] + rng.randint(0, rng.choice([2, 30, 300]))
    return data | {"format": 3}


def instance_of(case):
    return instance_from_dict(case["instance"], case["name"])
