"""The compiled copy of greedy play, and the distinct candidates, against enumeration and ``Game``."""

import pytest
from enumeration import BruteForce, delay_games, small_games
from hypothesis import given
from hypothesis import strategies as st

import interdiction_gym as ig
from interdiction_gym.game import opponents
from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import GreedyModel
from interdiction_gym.game.queries import rollouts
from interdiction_gym.game.rules import Rules
from interdiction_gym.game.state import bit_set
from interdiction_gym.networks.instance_file import instance_from_dict
from interdiction_gym.solvers.paths import distinct_paths


def uncompiled(game):
    model = GreedyModel(game)
    model.compiled = None
    return model


def line_of(lines, slot, rounds):
    """Each round's known set, block, reply and cost."""
    table, row, played = lines.table, lines.firsts[slot], []
    for _ in range(rounds):
        numbers = table.rows[row].tolist()
        middle = rollouts.ARCS + numbers[rollouts.BLOCKS]
        arcs = numbers[rollouts.ARCS : middle], numbers[middle : middle + numbers[rollouts.HOPS]]
        played.append((int.from_bytes(table.known[row], "little"), *map(tuple, arcs), numbers[rollouts.COST]))
        row = numbers[rollouts.NEXT]
    return played


@given(small_games(most_horizon=6), st.sampled_from(["cheapest", "scrambled"]))
def test_compiled_lines_are_those_of_enumeration(data, tie_rule):
    game, truth = Game(instance_from_dict(data), Rules(tie_rule)), BruteForce(data, tie_rule)
    assert rollouts.is_compiled(game)
    routes = game.packed_candidates(game.start, truth.block(truth.start), 5, "cheapest")
    rounds = game.horizon - 1
    lines = GreedyModel(game).lines(game.start, routes, rounds)
    for slot, walk in enumerate(routes.paths):
        known, expected = truth.start, []
        for _ in range(rounds):
            known = truth.learn(known, walk)
            blocked = truth.block(known)
            walk = next(iter(truth.open_paths(blocked)), ())
            cost = game.instance.unit.tick_count(truth.cost(walk) if walk else data["cutoff_cost"])
            expected.append((bit_set(known), blocked, walk, cost))
        assert line_of(lines, slot, rounds) == expected
        assert lines.losses[slot] == sum(cost for *_, cost in expected)


@pytest.mark.parametrize("generator", ["layered", "uniform", "grid:nodes=225"])
def test_they_are_those_of_the_game_through_full_tables_and_large_solves(generator, monkeypatch):
    game = Game(ig.Setting(generator, budget=3, horizon=14).instance("test", 0, 0))
    numbers, bits = rollouts.row_shape(game)
    monkeypatch.setattr(rollouts, "_MOST_BYTES", rollouts.rows_needed(6, 4) * (8 * numbers + bits))
    model, state, sizes = GreedyModel(game), game.start, []
    plain = uncompiled(game)
    for rounds in [4] * 10 + [3, 2, 1]:
        routes = game.packed_candidates(state, model.block(state), 6, "varied")
        ours, general = model.lines(state, routes, rounds), plain.lines(state, routes, rounds)
        assert ours.losses == general.losses and ours.table is not general.table
        assert all(
            line_of(ours, slot, rounds) == line_of(general, slot, rounds) for slot in range(len(routes))
        )
        state = game.after(state, routes.paths[-1])
        sizes.append(ours.table.size[0])
    assert sizes != sorted(sizes), "the table was never emptied"
    assert not generator.startswith("grid") or state.known.bit_count() > 62  # too many for the listing


@pytest.mark.parametrize("evader", ["rollout", "beam:width=3", "pretrained", "guided:width=3", "robust"])
@pytest.mark.parametrize("generator", ["uniform", "grid:nodes=144"])
def test_planners_play_the_same_with_and_without_them(evader, generator, monkeypatch):
    instance = ig.Setting(generator, budget=3, horizon=7).instance("test", 0, 1)
    numbers, bits = rollouts.row_shape(Game(instance))
    episodes = [ig.play(instance, evader)]
    monkeypatch.setattr(rollouts, "_MOST_BYTES", 40 * (8 * numbers + bits))  # a few lines at a time
    episodes.append(ig.play(instance, evader))
    monkeypatch.setattr(GreedyModel, "compiled", None)
    assert [each.rounds for each in episodes] == [ig.play(instance, evader).rounds] * 2


def test_rollouts_stop_at_the_deadline_between_large_solves(monkeypatch):
    game = Game(ig.Setting("grid:nodes=225", budget=2).instance("test", 0, 0))
    states = [game.start, game.start._replace(known=game.every_arc), game.start]
    expected = uncompiled(game).greedy_losses(states)
    assert GreedyModel(game).greedy_losses(states) == expected
    monkeypatch.setattr(opponents, "work_clock", iter([0, 2]).__next__)
    monkeypatch.setattr(rollouts, "work_clock", lambda: 2)
    assert GreedyModel(game).greedy_losses(states, deadline=1) in ([], expected[:1])


def test_paths_too_long_for_the_listing_are_found_all_the_same():
    arcs = [{"tail": node // 2, "head": node // 2 + 1, "cost": 9 + node % 2 / 2} for node in range(400)]
    game = Game(
        instance_from_dict({"format": 1, "source": 0, "target": 200, "budget": 1, "horizon": 2, "arcs": arcs})
    )
    assert game.candidates(game.start, (), 3, "distinct") == game.cheapest((), 3)


def distinct(truth, known, blocked, count):
    firsts = {}
    for path in truth.open_paths(blocked)[: count + count // 2]:
        firsts.setdefault(frozenset(path) - known, path)
    return list(firsts.values())[:count]


@given(st.one_of(small_games(most_arcs=22), delay_games(most_arcs=16)), st.integers(1, 12), st.booleans())
def test_distinct_candidates_are_the_cheapest_that_reveal_other_arcs(data, count, too_large):
    game, truth = Game(instance_from_dict(data)), BruteForce(data)
    blocked = game.most_vital(game.start.known)
    with pytest.MonkeyPatch.context() as patch:
        if too_large:
            patch.setattr(distinct_paths, "MOST_NODES", 0)
        routes = game.candidates(game.start, blocked, count, "distinct")
    assert [route.path for route in routes] == (distinct(truth, truth.start, blocked, count) or [()])
    assert all(cost == game.cost(path, blocked) for cost, path in routes if path)


@pytest.mark.parametrize("generator", ["layered", "uniform", "ba", "grid:nodes=144"])
def test_they_agree_with_lawler_s_listing_on_larger_networks(generator, monkeypatch):
    games = [Game(ig.Setting(generator, budget=2).instance("test", 0, index)) for index in range(10)]

    def listed():
        return [
            each.candidates(each.start, each.most_vital(each.start.known), 30, "distinct") for each in games
        ]

    fast = listed()
    monkeypatch.setattr(distinct_paths, "MOST_NODES", 0)
    assert fast == listed()


@given(small_games(most_horizon=5), st.integers(0, 3))
def test_rollout_with_a_depth_takes_the_least_cost_over_so_many_rounds(data, depth):
    truth, episode = (
        BruteForce(data),
        ig.play(instance_from_dict(data), f"rollout:depth={depth}:candidates=4"),
    )

    def loss(known, walk, rounds):
        cost, known = truth.cost(walk) if walk else data["cutoff_cost"], truth.learn(known, walk)
        return cost + (
            rounds and loss(known, next(iter(truth.open_paths(truth.block(known))), ()), rounds - 1)
        )

    known = truth.start
    for left, played in zip(range(data["horizon"] - 1, -1, -1), episode.rounds, strict=True):
        paths = distinct(truth, known, truth.block(known), 4)
        assert played.path == min(paths, key=lambda path: loss(known, path, min(depth, left)), default=())
        known = truth.learn(known, played.path)
