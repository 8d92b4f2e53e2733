"""The paper's Section 4 and assumption A3, against enumeration."""

import functools
import math
import random
from collections import Counter
from itertools import combinations

import pytest
from enumeration import BruteForce, small_games
from hypothesis import given

import interdiction_gym as ig
from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import TIE_RULES, Rules
from interdiction_gym.game.state import bit_set
from interdiction_gym.networks.instance_file import instance_from_dict


def two_round_game(arcs, target, budget):
    arcs = [{"tail": tail, "head": head, "cost": cost} for tail, head, cost in arcs]
    return {"format": 1, "source": 0, "target": target, "budget": budget, "horizon": 2, "arcs": arcs}


def section_4_game(seed, budget, most_steps=5):
    """A cheap chain, short cuts and dear ways out. Nothing is known, A2 holds and path costs differ."""
    rng = random.Random(seed)
    steps = rng.randint(3, most_steps)
    arcs = [(node, node + 1, rng.randint(0, 2)) for node in range(steps)]
    others = [pair for pair in combinations(range(steps + 1), 2) if pair != (0, steps)]
    arcs += [(*rng.choice(others), rng.randint(1, 6)) for _ in range(rng.randint(3, 6))]
    arcs += [(0, steps, rng.randint(8, 30)) for _ in range(budget + 1)]
    rng.shuffle(arcs)
    return two_round_game(without_ties(arcs), steps, budget)


def without_ties(arcs):
    """Each arc gets a low bit of its own, so that different sets of arcs have different sums."""
    return [(tail, head, (cost << len(arcs)) + (1 << bit)) for bit, (tail, head, cost) in enumerate(arcs)]


@functools.cache
def near_example_3():
    """Optima whose two paths cross are rare in random games, so shake the costs of one that has them."""
    network, rng = ig.example("example3").network, random.Random(0)
    arcs = list(zip(network.tail.tolist(), network.head.tolist(), network.cost.tolist(), strict=True))
    shaken = (
        [(tail, head, int(30 * cost) + rng.randint(0, 4 + 20 * bool(cost))) for tail, head, cost in arcs]
        for _ in range(12)
    )
    return [TwoRounds(two_round_game(without_ties(each), target=10, budget=3)) for each in shaken]


class TwoRounds:
    """Every play against the semi-oracle. Making one also checks the package's greedy and exact evaders."""

    def __init__(self, data):
        brute = BruteForce(data, "semi-oracle")
        self.brute, self.instance = brute, instance_from_dict(data)
        assert not brute.start and len(set(map(brute.cost, brute.paths))) == len(brute.paths)
        self.losses = {
            (first, second): brute.cost(first) + brute.cost(second)
            for first in brute.paths
            for second in brute.open_paths(brute.block(frozenset(first)))
        }
        self.greedy = next(iter(self.losses))
        self.least = min(self.losses.values())
        self.optimal = [pair for pair, loss in self.losses.items() if loss == self.least]
        assert self.played("greedy") == self.greedy
        assert self.played("exact") in self.optimal

    def played(self, evader):
        return tuple(played.path for played in ig.play(self.instance, evader, tie_rule="semi-oracle").rounds)

    def index(self, path):
        return self.brute.paths.index(path) + 1


def test_theorem_2_describes_every_optimum_that_beats_greedy():
    seen = Counter()
    games = [TwoRounds(section_4_game(seed, budget=2 + seed % 2)) for seed in range(300)]
    for seed, game in enumerate(games + near_example_3()):
        if game.greedy in game.optimal:
            seen["greedy"] += 1
            continue
        shortest, r = set(game.greedy[0]), game.index(game.greedy[1])
        for first, second in game.optimal:
            i, j = game.index(first), game.index(second)
            assert shortest & set(first) and shortest & set(second), seed
            assert 1 < i < r and 1 < j < r and i != j, seed
            seen["crossing" if set(first) & set(second) else "disjoint"] += 1
    assert min(seen[kind] for kind in ("greedy", "disjoint", "crossing")) >= 3, seen


def test_theorem_2_as_worded_overlooks_optima_that_tie_with_greedy():
    game = TwoRounds(two_round_game([(0, 1, 1), (0, 1, 2)], target=1, budget=1))
    # (2, 1) is not the greedy pair (1, r), and it meets none of the theorem's three conditions.
    assert [(game.index(first), game.index(second)) for first, second in game.optimal] == [(1, 2), (2, 1)]


def test_proposition_1_greedy_is_optimal_at_budget_one():
    beaten_at_budget_two = 0
    for seed in range(150):
        data = section_4_game(seed, budget=2)
        one, two = TwoRounds(data | {"budget": 1}), TwoRounds(data)
        assert one.greedy in one.optimal, seed
        beaten_at_budget_two += two.greedy not in two.optimal
    assert beaten_at_budget_two >= 10


def test_proposition_1_needs_the_semi_oracle():
    games = (instance_from_dict(section_4_game(seed, budget=1)) for seed in range(150))
    assert any(ig.play(game, "exact").loss < ig.play(game, "greedy").loss for game in games)


def test_remark_1_an_optimum_is_disjoint_if_the_budget_covers_its_first_path():
    seen = Counter()
    games = [TwoRounds(section_4_game(seed, budget=2 + seed % 3, most_steps=4)) for seed in range(200)]
    for seed, game in enumerate(games + near_example_3()):
        budget, paths = game.instance.budget, game.brute.paths
        for first, second in game.optimal:
            if len(first) <= budget:
                assert set(first).isdisjoint(second), seed
            else:
                seen["crossing under a smaller budget"] += not set(first).isdisjoint(second)
        if budget >= max(map(len, paths)):
            pairs = [one + other for one, other in combinations(paths, 2) if set(one).isdisjoint(other)]
            assert game.least == min(map(game.brute.cost, pairs)), seed
            assert game.played("disjoint") in game.optimal, seed
            seen["greedy" if game.greedy in game.optimal else "not greedy"] += 1
    assert len(seen) == 3 and min(seen.values()) >= 5, seen


@functools.cache
def optimal_blocks(seed):
    """A game of eight arcs, and the most vital sets for each known set."""
    rng = random.Random(seed)
    arcs = [(0, 1), (1, 2), (2, 3), *(sorted(rng.sample(range(4), 2)) for _ in range(5))]
    data = two_round_game([(*ends, rng.randint(0, 3)) for ends in arcs], 3, 1 + seed % 3) | {
        "cutoff_cost": 99
    }
    brute, collections = BruteForce(data), {}
    for known in (subset for size in range(9) for subset in combinations(range(8), size)):
        paths = [path for path in brute.paths if set(path) <= set(known)]
        values = {
            blocked: min((brute.cost(p) for p in paths if set(p).isdisjoint(blocked)), default=math.inf)
            for blocked in combinations(known, min(data["budget"], len(known)))
        }
        best = max(values.values())
        collections[known] = frozenset(blocked for blocked, value in values.items() if value == best)
    return instance_from_dict(data), collections


def consistency(tie_rule):
    """Counts whether a choice stands when the optimal sets narrow to several that still include it."""
    kept = Counter()
    for seed in range(9):
        instance, collections = optimal_blocks(seed)
        game = Game(instance, Rules(tie_rule))
        choices = {(sets, game.most_vital(bit_set(known))) for known, sets in collections.items()}
        for wide, choice in choices:
            assert choice in wide
            kept.update(
                other == choice
                for narrow, other in choices
                if {choice} < narrow <= wide and (narrow, other) != (wide, choice)
            )
    return kept


def test_cheapest_satisfies_a3():
    kept = consistency("cheapest")
    assert kept[True] > 1_000 and not kept[False]


def test_scrambled_does_not_satisfy_a3():
    assert consistency("scrambled")[False]


@pytest.mark.parametrize("tie_rule", TIE_RULES)
@given(data=small_games())
def test_algorithm_1_never_loses_to_greedy_in_two_rounds_of_any_small_game(tie_rule, data):
    instance = instance_from_dict(data | {"horizon": 2})
    strategic, greedy = (ig.play(instance, name, tie_rule=tie_rule) for name in ("algorithm1", "greedy"))
    assert strategic.loss <= greedy.loss


@pytest.mark.parametrize("noise", [0, 0.2])
@pytest.mark.parametrize("tie_rule", TIE_RULES)
def test_algorithm_1_never_loses_to_greedy_in_two_rounds_of_the_papers_games(tie_rule, noise):
    gains = []
    for index in range(90):
        family, budget = ("layered", "uniform", "ba")[index % 3], 1 + index % 4
        instance = ig.Setting(family, budget=budget, horizon=2, noise=noise).instance("paper", 1, index)
        strategic, greedy = (ig.play(instance, name, tie_rule=tie_rule) for name in ("algorithm1", "greedy"))
        gains.append(greedy.loss - strategic.loss)
    assert min(gains) == 0 < max(gains)
