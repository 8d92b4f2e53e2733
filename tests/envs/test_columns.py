"""Every observation column against docs/observations.md, worked out with networkx on small games.

The test keeps its own record of each game, so no expected value comes from the package.
"""

import json
import random
from collections import defaultdict
from math import inf, log1p
from statistics import mean

import gymnasium
import networkx as nx
import numpy as np
import pettingzoo
import pytest
from enumeration import BruteForce

import interdiction_gym as ig
from interdiction_gym.envs.observations.blocking import BLOCKING_STATE_COLUMNS, KNOWN_ARC_COLUMNS
from interdiction_gym.envs.observations.columns import ARC_COLUMNS, CANDIDATE_COLUMNS, LOOK_AHEAD_COLUMNS
from interdiction_gym.envs.observations.tables import STATE_COLUMNS

GAMES, SLOTS = 48, 3
SOURCE, TARGET = 0, 5
FAR, LIMIT = 4, 8  # the extra cost of a path that does not exist, and the bound on every value
TABLES = {
    "her arcs": ARC_COLUMNS,
    "her candidates": CANDIDATE_COLUMNS + LOOK_AHEAD_COLUMNS,
    "her state": STATE_COLUMNS,
    "his arcs": KNOWN_ARC_COLUMNS,
    "his state": BLOCKING_STATE_COLUMNS,
}
COLUMNS = [(table, name) for table, names in TABLES.items() for name in names]
FIELDS = [("her", name) for name in ("uses", "arc_ends", "scale", "action_mask", "rows")]
FIELDS += [("his", "arc_ends"), ("his", "action_mask")]


def draw_game(rng):
    """A multigraph with loops, dead ends, protected arcs and a few dear ones. A chain joins the ends."""
    ends = [(node, node + 1) for node in range(TARGET)]
    for _ in range(rng.randint(7, 14)):
        pair = rng.randrange(TARGET + 2), rng.randrange(TARGET + 1)
        ends.append(sorted(pair) if rng.random() < 0.75 else pair)
    rng.shuffle(ends)
    noisy, share = rng.random() < 0.4, rng.choice([0.2, 0.5, 0.9])
    arcs = [
        {"tail": tail, "head": head, "cost": rng.randint(1, rng.choice([30, 30, 30, 300]))}
        | {"known": rng.random() < share, "protected": rng.random() < 0.15}
        | ({"observed_cost": rng.randint(1, 30)} if noisy else {})
        for tail, head in ends
    ]
    rules = {"budget": rng.choice([0, 1, 1, 2, 2, 3]), "horizon": rng.randint(2, 4), "cutoff_cost": 150}
    return {"format": 1, "source": SOURCE, "target": TARGET, "arcs": arcs} | rules


class Record:
    """One game so far, and the graph questions that the columns ask."""

    def __init__(self, data, tie_rule, mode):
        self.data, self.tie_rule, self.mode, self.budget = data, tie_rule, mode, data["budget"]
        arcs = data["arcs"]
        self.every = frozenset(range(len(arcs)))
        self.ends = [(arc["tail"], arc["head"]) for arc in arcs]
        self.costs = [arc["cost"] for arc in arcs]
        self.observed = [arc.get("observed_cost", arc["cost"]) for arc in arcs]
        self.protected = {arc for arc in self.every if arcs[arc]["protected"]}
        self.known = self.known_at_start = frozenset(arc for arc in self.every if arcs[arc]["known"])
        self.response, self.most_vital = BruteForce(data, tie_rule).block, BruteForce(data).block
        walks = nx.all_simple_edge_paths(self.graph(self.every), SOURCE, TARGET)
        self.paths = sorted((tuple(arc for *_, arc in walk) for walk in walks), key=self.path_order)
        self.history, self.blocked, self.walked, self.skipped = [], set(), (), 0

    @property
    def rounds_left(self):
        return self.data["horizon"] - len(self.history)

    def graph(self, arcs, costs=None):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(range(TARGET + 2))
        graph.add_edges_from((*self.ends[arc], arc, {"weight": (costs or self.costs)[arc]}) for arc in arcs)
        return graph

    def distances(self, arcs, costs=None, blocked=frozenset()):
        """From the source; and to the target over open arcs, for the nodes that the source reaches."""
        lengths = nx.single_source_dijkstra_path_length
        before = lengths(self.graph(arcs, costs), SOURCE)
        after = lengths(self.graph(arcs - blocked, costs).reverse(copy=False), TARGET)
        after = {node: length for node, length in after.items() if node in before}
        return defaultdict(lambda: inf, before), defaultdict(lambda: inf, after)

    def path_order(self, path, costs=None):
        return sum((costs or self.costs)[arc] for arc in path), len(path), path

    def paths_in(self, arcs):
        return [path for path in self.paths if arcs.issuperset(path)]

    def shortest(self, arcs):
        return next(iter(self.paths_in(arcs)), ())

    def price(self, path):
        return self.path_order(path)[0] if path else self.data["cutoff_cost"]

    def blockable(self, arcs):
        return set(arcs) - self.protected

    def minimum_cut(self, arcs):
        """Counted up to 3 past the budget."""
        most, graph = self.budget + 3, nx.DiGraph()
        graph.add_nodes_from([SOURCE, TARGET])
        for arc in arcs:
            parallel = graph.get_edge_data(*self.ends[arc], {"capacity": 0})["capacity"]
            graph.add_edge(*self.ends[arc], capacity=parallel + (most if arc in self.protected else 1))
        return min(nx.maximum_flow_value(graph, SOURCE, TARGET), most)

    def scale(self):
        ladder, left = [], self.every
        while len(ladder) <= self.budget and (path := self.shortest(left)):
            ladder.append(path)
            left -= self.blockable(path)
        half_an_arc = mean(self.costs[arc] for path in ladder for arc in path) / 2
        return max(self.price(ladder[-1]) - self.price(ladder[0]), half_an_arc)

    def options(self):
        """The paths on this page of her slots, and on later pages."""
        paths, step = self.paths_in(self.every - self.blocked), len(self.walked)
        if self.mode == "path":
            return paths[:SLOTS] or [()]
        by_next_arc = {}
        for path in paths:
            if path[:step] == self.walked:
                by_next_arc.setdefault(path[step], path)
        return list(by_next_arc.values())[self.skipped :] or [()]

    def walk(self, slot):
        options = self.options()
        path = options[slot]
        if len(options) > SLOTS and slot == SLOTS - 1:
            self.skipped += slot
        elif self.mode == "arc" and len(path) > len(self.walked) + 1:
            self.walked, self.skipped = path[: len(self.walked) + 1], 0
        else:
            self.history.append(path)
            self.known, self.blocked, self.walked, self.skipped = self.known | set(path), set(), (), 0

    def clock(self):
        left = self.rounds_left
        return {"rounds_left": log1p(left) / 2, "inverse_rounds_left": 1 / left, "budget": log1p(self.budget)}


class HerView:
    """What she should see, given which arcs are in focus."""

    def __init__(self, game, rows):
        self.game, self.rows, self.focus, self.scale = game, rows, frozenset(rows), game.scale()
        self.least = game.price(game.paths[0])
        self.shortest = game.price(game.shortest(game.every - game.blocked))
        self.paths = game.options()[:SLOTS]
        self.blocks = self.replies = [()] * len(self.paths)
        if game.rounds_left > 1:
            self.blocks = [game.response(game.known | set(path)) for path in self.paths]
            self.replies = [game.shortest(game.every - set(blocks)) for blocks in self.blocks]

    def extra(self, path):
        return np.clip((self.game.price(path) - self.shortest) / self.scale, -LIMIT, LIMIT)

    def extra_within(self, arcs):
        path = self.game.shortest(self.focus & arcs)
        return min(self.extra(path), FAR) if path else FAR

    def cut(self, known):
        spare = self.game.budget - self.game.minimum_cut(self.focus & known)
        return {"spare_budget": spare / 2, "cuttable": spare >= 0}

    def arcs(self):
        game, scale = self.game, self.scale
        before, after = game.distances(game.every)
        onward = game.distances(self.focus, blocked=game.blocked)[1]
        for arc in self.rows:
            (tail, head), cost = game.ends[arc], game.costs[arc]
            through = cost + onward[head]
            cheaper = sum(game.costs[other] < cost for other in game.known & self.focus)
            yield {
                "cost": cost / scale,
                "known": arc in game.known,
                "blocked": arc in game.blocked,
                "protected": arc in game.protected,
                "walked": arc in game.walked,
                "leaves_source": tail == SOURCE,
                "enters_target": head == TARGET,
                "from_source": min(before[tail] / (self.least + scale), FAR),
                "to_target": min(after[head] / (self.least + scale), FAR),
                "slack": min((before[tail] + cost + after[head] - self.least) / scale, FAR),
                "open_slack": np.clip((through - onward[tail]) / scale, 0, FAR) if through < inf else FAR,
                "cheaper_known": min(cheaper / (2 * max(game.budget, 1)), 2),
                "on_shortest": arc in self.paths[0],
                "use": mean(arc in path for path in self.paths),
                "blocked_next": mean(arc in blocks for blocks in self.blocks),
                "use_next": mean(arc in reply for reply in self.replies),
            }

    def candidates(self):
        game = self.game
        for slot, path in enumerate(self.paths):
            new = set(path) - game.known
            yield {
                "extra_cost": self.extra(path),
                "arcs": log1p(len(path)),
                "new_arcs": log1p(len(new)),
                "new_share": len(new) / len(path) if path else 0,
                "new_cost": log1p(sum(game.costs[arc] for arc in new) / self.scale),
                "reveals_nothing": not new,
                **self.cut(game.known | new),
                "detour": self.extra_within(game.every - game.blocked - game.blockable(path)),
                "is_first": slot == 0,
                "turns_page": slot == SLOTS - 1 and len(game.options()) > SLOTS,
                **(self.look_ahead(slot) if game.rounds_left > 1 else dict.fromkeys(LOOK_AHEAD_COLUMNS, 0)),
            }

    def look_ahead(self, slot):
        game, path, blocks, reply = self.game, self.paths[slot], set(self.blocks[slot]), self.replies[slot]
        known, aside = game.known | set(path), self.focus - blocks - game.blockable(reply)
        two_rounds = [self.extra(self.paths[each]) + self.extra(self.replies[each]) for each in (0, slot)]
        return {
            "next_cost": self.extra(reply),
            "two_round_gain": two_rounds[0] - two_rounds[1],
            "next_new_arcs": log1p(len(set(reply) - known)),
            "next_repeats": known.issuperset(reply),
            "next_cut_off": not reply,
            "blocks_kept": len(blocks & game.blocked) / len(blocks) if blocks else 0,
            "blocks_new": log1p(len(blocks - game.known)),
            "next_known_cost": self.extra_within(known - blocks),
            "next_has_known": self.extra_within(known - blocks) < FAR,
            "next_detour": self.extra_within(aside),
            "next_second_detour": self.extra_within(aside - game.blockable(game.shortest(aside))),
        }

    def state(self):
        game, known_cost = self.game, self.extra_within(self.game.known - self.game.blocked)
        return {
            **game.clock(),
            "shortest": log1p(self.shortest / self.scale),
            "rise": (self.shortest - self.least) / self.scale,
            **self.cut(game.known),
            "known_cost": known_cost,
            "has_known": known_cost < FAR,
            "walked": log1p(len(game.walked)),
            "noisy": "observed_cost" in game.data["arcs"][0],
            "semi_oracle": game.tie_rule == "semi-oracle",
            "scrambled": game.tie_rule == "scrambled",
        }

    def uses(self):
        return [
            [(arc in path) + 2 * (arc in blocks) + 4 * (arc in reply) for arc in self.rows]
            for path, blocks, reply in zip(self.paths, self.blocks, self.replies, strict=True)
        ]


def his_arcs(game, rows):
    def length(blocked):
        return game.distances(game.known - blocked, game.observed)[0][TARGET]

    vital = set(game.most_vital(game.known))
    needed = set(vital)
    for arc in sorted(vital):
        if length(needed - {arc}) == length(vital):
            needed.remove(arc)
    open_paths = game.paths_in(game.known - game.blocked)
    shortest = min(open_paths, key=lambda path: game.path_order(path, game.observed), default=())
    before, after = game.distances(game.known, game.observed)
    least, usual = before[TARGET], mean(game.observed[arc] for arc in game.known)
    for arc in rows:
        (tail, head), cost = game.ends[arc], game.observed[arc]
        if least < inf:
            lengths = before[tail], after[head], before[tail] + cost + after[head] - least
            from_source, to_target, slack = (each / (least + usual) for each in lengths)
        else:  # with no known path to measure by, they tell only whether the source reaches the arc
            from_source, to_target = FAR * (before[tail] == inf), FAR
            slack = from_source + to_target - 1
        yield {
            "cost": cost / usual,
            "protected": arc in game.protected,
            "blocked": arc in game.blocked,
            "most_vital": arc in vital,
            "needed": arc in needed,
            "on_shortest": arc in shortest,
            "leaves_source": tail == SOURCE,
            "enters_target": head == TARGET,
            "from_source": from_source,
            "to_target": to_target,
            "slack": slack,
            "known_at_start": arc in game.known_at_start,
            "use": mean(arc in path for path in game.history) if game.history else 0,
            "walked_last": bool(game.history) and arc in game.history[-1],
            "turns_page": False,
            "stops": False,
        }


def his_state(game):
    return game.clock() | {
        "blocks_left": log1p(min(game.budget, len(game.blockable(game.known))) - len(game.blocked)),
        "cut": not game.paths_in(game.known - game.blocked),
    }


class Sample:
    """For each column and field, every (observed, expected, where) that the games gave."""

    def __init__(self):
        self.cells, self.values, self.where = defaultdict(list), defaultdict(set), ""

    def add(self, key, observed, expected, in_use=slice(None)):
        self.cells[key].append((np.ravel(observed).tolist(), np.ravel(expected).tolist(), self.where))
        self.values[key].update(np.ravel(observed)[in_use].round(4).tolist())

    def add_table(self, table, observed, rows):
        """An empty row is padding, as are those past the last. It is zero, and counts as no value."""
        observed, rows = np.atleast_2d(observed), list(rows)
        rows += [{}] * (len(observed) - len(rows))
        by_name = dict(zip(TABLES[table], observed.T, strict=True))
        for name in rows[0]:
            expected = np.clip([float(row.get(name, 0)) for row in rows], -LIMIT, LIMIT)
            self.add((table, name), by_name[name], expected, in_use=[name in row for row in rows])

    def add_ends(self, seat, observed, ends):
        """Any numbering will do that keeps nodes apart, with the source 0 and the target 1."""

        def by_first_sight(nodes, source, target):
            order = {source: 0, target: 1, -1: -1}
            return [order.setdefault(node, len(order)) for node in np.ravel(nodes).tolist()]

        padded = ends + [(-1, -1)] * (len(observed) - len(ends))
        self.add((seat, "arc_ends"), by_first_sight(observed, 0, 1), by_first_sight(padded, SOURCE, TARGET))

    def add_hers(self, game, seen):
        rows = [arc for arc in seen["arc_ids"].tolist() if arc >= 0]
        view, room = HerView(game, rows), len(seen["arc_ids"])
        self.add_table("her arcs", seen["arcs"], view.arcs())
        self.add_table("her candidates", seen["candidates"], view.candidates())
        self.add_table("her state", seen["state"], [view.state()])
        self.add_ends("her", seen["arc_ends"], [game.ends[arc] for arc in rows])
        uses = np.zeros((SLOTS, room))
        uses[: len(view.paths), : len(rows)] = view.uses()
        self.add(("her", "uses"), seen["uses"], uses)
        self.add(("her", "scale"), seen["scale"], view.scale)
        self.add(("her", "action_mask"), seen["action_mask"], np.arange(SLOTS) < len(view.paths))
        self.add(("her", "rows"), len(view.focus), min(room, len(game.every)))

    def add_his(self, game, seen, page):
        """Returns the arcs on this page."""
        room = len(seen["action_mask"]) - 2
        onward = sorted(game.known)[page * room :]
        rows, free = onward[:room], game.blockable(game.known) - game.blocked
        last = [{}] * (room - len(rows)) + [{"turns_page": 1}, {"stops": 1}]
        self.add_table("his arcs", seen["arcs"], [*his_arcs(game, rows), *last])
        self.add_table("his state", seen["state"], [his_state(game)])
        self.add_ends("his", seen["arc_ends"], [game.ends[arc] for arc in rows])
        mask = [arc in free for arc in rows] + [False] * (room - len(rows))
        self.add(("his", "action_mask"), seen["action_mask"], [*mask, bool(free & set(onward[room:])), True])
        return rows


def legal_action(rng, seen):
    return rng.choice(np.flatnonzero(seen["action_mask"]).tolist())


def play_against_greedy(sample, game, rng, arguments):
    env = gymnasium.make("interdiction/Evader-v0", **arguments)
    seen, _ = env.reset(seed=0)
    while game.rounds_left:
        game.blocked = set(game.response(game.known))
        sample.add_hers(game, seen)
        game.walk(action := legal_action(rng, seen))
        seen = env.step(action)[0]


def play_both_seats(sample, game, rng, arguments):
    env, page = pettingzoo.make("aec", "interdiction/Game-v0", interdictor=None, **arguments), 0
    env.reset(seed=0)
    while game.rounds_left:
        nested = env.last()[0]
        seen = nested["observation"] | {"action_mask": nested["action_mask"]}
        action = legal_action(rng, seen)
        if env.agent_selection == "evader_0":
            sample.add_hers(game, seen)
            game.walk(action)
        else:
            rows = sample.add_his(game, seen, page)
            game.blocked |= set(rows[action : action + 1])
            page = page + 1 if action == len(seen["action_mask"]) - 2 else 0
        env.step(action)


@pytest.fixture(scope="module")
def sample(tmp_path_factory):
    sample, folder = Sample(), tmp_path_factory.mktemp("games")
    for seed in range(GAMES):
        rng, path = random.Random(seed), folder / f"{seed}.json"
        data, tie_rule = draw_game(rng), rng.choice(["cheapest", "semi-oracle", "scrambled"])
        path.write_text(json.dumps(data))
        arguments = {"instance": ig.load_instance(path), "tie_rule": tie_rule, "strict": True}
        # Ten rows are too few for any of these networks, so she sees a part and he may turn pages.
        arguments |= {"candidates": SLOTS, "look_ahead": True, "max_arcs": rng.choice([10, 24, 24])}
        for mode in ("path", "arc"):
            play = play_both_seats if seed % 2 else play_against_greedy
            sample.where = f"game {seed} in {mode} mode"
            play(sample, Record(data, tie_rule, mode), rng, arguments | {"action_mode": mode})
    return sample


def test_no_column_is_left_out(sample):
    assert sorted(sample.cells) == sorted(COLUMNS + FIELDS)


@pytest.mark.parametrize(("table", "name"), COLUMNS + FIELDS)
def test_a_column_means_what_the_docs_say(sample, table, name):
    assert sample.cells.get((table, name))
    for observed, expected, where in sample.cells[table, name]:
        assert np.shape(observed) == np.shape(expected), where
        assert np.allclose(observed, expected, rtol=1e-5, atol=1e-5), (where, observed, expected)


@pytest.mark.parametrize(("table", "name"), COLUMNS + FIELDS)
def test_a_column_takes_more_than_one_value(sample, table, name):
    assert len(sample.values[table, name]) > 1
