"""What the evader sees of a round's blocks, how she walks among hidden ones, and her imagined worlds."""

from typing import NamedTuple

from interdiction_gym.game.game import Game
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.state import Arcs, GameState, among, bit_set


class Sight(NamedTuple):
    """A round so far, as she has seen it."""

    node: int  # where she stands
    walked: Arcs
    blocked: Arcs  # those that she has seen, ascending
    inspected: int  # the bit set of the arcs that she has seen to be open or blocked
    way_on: Arcs  # the shortest by what she has seen. Empty at the target, and if she is cut off

    @property
    def walked_set(self) -> int:
        return bit_set(self.walked)

    @property
    def blocked_set(self) -> int:
        return bit_set(self.blocked)


def visible_from(game: Game, node: int) -> int:
    """The rule of ``evader_sees``: the bit set of the arcs whose blocks show from this node."""
    return game.exits(node) if game.instance.evader_sees == "adjacent" else game.every_arc


def inspected_on(game: Game, walk: Arcs) -> int:
    """The bit set of the arcs whose blocks show in a round with this walk. It ends at the target."""
    graph = game.graph
    inspected = visible_from(game, graph.source)
    for node in map(graph.head.item, walk):
        inspected |= 0 if node == graph.target else visible_from(game, node)
    return inspected


def first_sight(game: Game, blocked: Arcs) -> Sight:
    inspected = inspected_on(game, ())
    seen = among(blocked, inspected)
    return Sight(game.graph.source, (), seen, inspected, game.reply(seen).path)


def advance(game: Game, blocked: Arcs, sight: Sight, path: Arcs) -> Sight:
    """Walk a legal path up to the target, or to the first node that shows a new block."""
    graph, inspected = game.graph, sight.inspected
    unseen = [arc for arc in blocked if arc not in sight.blocked]
    for steps, node in enumerate(map(graph.head.item, path), 1):
        if node == graph.target:
            return Sight(node, sight.walked + path, sight.blocked, inspected, ())
        inspected |= visible_from(game, node)
        if any(inspected >> arc & 1 for arc in unseen):
            seen = among(blocked, inspected)
            if not game.standing_at(node).reply(seen).path:
                node = graph.source  # from a dead end she returns at no cost
            way_on = game.standing_at(node).reply(seen).path
            return Sight(node, sight.walked + path[:steps], seen, inspected, way_on)
    return sight


def round_cost(game: Game, sight: Sight) -> int:
    """Of a finished round, in ticks. If she found herself cut off, she pays for that and for her search."""
    return game.cost(sight.walked, sight.blocked) + (0 if sight.node == game.graph.target else game.cutoff)


class World(NamedTuple):
    """The model's game holds his budget and the luck to come. Costs are in ticks."""

    model: OpponentModel
    state: GameState
    blocked: Arcs
    sight: Sight | None = None  # None if she sees all

    @property
    def here(self) -> Game:
        """The game, with paths that begin where she stands."""
        return self.model.game if self.sight is None else self.model.game.standing_at(self.sight.node)

    def outcome(self, path: Arcs) -> tuple[int, GameState]:
        """This round's cost and the next state, if she names this path and is greedy when asked again."""
        game = self.model.game
        if self.sight is None:
            return game.cost(path, self.blocked) if path else game.cutoff, game.after(self.state, path)
        sight = advance(game, self.blocked, self.sight, path)
        while sight.way_on:
            sight = advance(game, self.blocked, sight, sight.way_on)
        return round_cost(game, sight), game.after(self.state, sight.walked)

    def rollout(self, path: Arcs) -> int:
        """Her loss from this round on, if after ``outcome`` she is greedy and sees every block."""
        cost, state = self.outcome(path)
        return cost + self.model.greedy_loss(state)
