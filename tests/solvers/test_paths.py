from enumeration import BruteForce, small_games
from hypothesis import given, settings
from hypothesis import strategies as st

from interdiction_gym.game.game import Game
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.instance_file import instance_from_dict


def set_up(data):
    brute = BruteForce(data)
    blocked = sorted(brute.start)[:2]
    return Game(instance_from_dict(data), Rules()), brute, blocked, brute.open_paths(blocked)


@settings(max_examples=400)
@given(small_games(most_arcs=22), st.integers(1, 40))
def test_cheapest_paths_come_in_the_games_order(data, count):
    game, brute, blocked, expected = set_up(data)
    routes = game.cheapest(blocked, count)
    assert [route.path for route in routes] == expected[:count]
    assert [game.instance.unit.cost(route.cost) for route in routes] == list(
        map(brute.cost, expected[:count])
    )
    assert game.shortest(blocked).path == (expected[0] if expected else ())


@given(small_games(most_arcs=22), st.integers(0, 40))
def test_a_limit_keeps_only_cheaper_paths(data, limit):
    game, brute, blocked, expected = set_up(data)
    routes = game.cheapest(blocked, 1000, game.instance.unit.tick_count(limit))
    assert [route.path for route in routes] == [path for path in expected if brute.cost(path) < limit]


@settings(max_examples=200)
@given(small_games(most_arcs=22))
def test_continuations_are_the_first_path_through_each_next_arc(data):
    game, _, blocked, paths = set_up(data)
    for walked in {path[:length] for path in paths[:6] for length in range(len(path))} | {()}:
        first = {}
        for path in paths:
            if path[: len(walked)] == walked:
                first.setdefault(path[len(walked)], path)
        assert [route.path for route in game.continuations(blocked, walked)] == list(first.values())
