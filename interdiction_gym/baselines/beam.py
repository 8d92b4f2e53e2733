"""Beam search over states. Every plan is finished greedily, so the best never loses to greedy."""

from collections.abc import Iterator

from interdiction_gym.baselines.planning import Incumbent, Node, Offers, Planner, choices
from interdiction_gym.errors import InputError, check_choice, check_integer
from interdiction_gym.game.opponents import OpponentModel
from interdiction_gym.game.players import Spec
from interdiction_gym.game.rules import CANDIDATE_RULES
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn
from interdiction_gym.runtime.limits import MAX_CANDIDATES, MAX_HORIZON
from interdiction_gym.runtime.progress import work_clock

Ranked = list[tuple[float, Node]]  # with an estimate of each plan's whole loss

MAX_WIDTH = 100_000
_WIDEST = 8192  # under a time limit; this bounds the memory
_NARROW_DOUBLINGS, _MORE_CANDIDATES = 6, 4  # past a width of 2**6, each doubling adds this many candidates
_MOST_ROLLOUTS = MAX_CANDIDATES // 8  # in a round, under a time limit


class Beam(Planner):
    """Keeps the best few plans from round to round, each scored by a greedy rollout to the end.

    With ``time_limit`` it doubles its width, from 1, until that many seconds are used.
    """

    def __init__(
        self,
        width: int = 24,
        candidates: int = 12,
        candidate_rule: str = "varied",
        time_limit: float | None = None,
        model: Spec = "greedy",
    ) -> None:
        super().__init__(time_limit, model)
        check_integer("width", width, 1, MAX_WIDTH)
        check_integer("candidates", candidates, 1, MAX_CANDIDATES)
        check_choice("candidate rule", candidate_rule, CANDIDATE_RULES)
        self.width, self.candidates, self.candidate_rule = width, candidates, candidate_rule

    def plan(self, model: OpponentModel, root: Node, deadline: float) -> Incumbent:
        best = Incumbent(model, root)
        for width, candidates in self._sizes():
            level, crowded = [root], False
            while level and level[0].left > 1 and work_clock() < deadline:
                level, dropped = self.advance(best, level, width, candidates, deadline)
                crowded |= dropped
            if work_clock() >= deadline or not crowded:
                break
        return best

    def _sizes(self) -> Iterator[tuple[int, int]]:
        if self.time_limit is None:
            yield self.width, self.candidates
            return
        for doublings in range(_WIDEST.bit_length()):
            yield 2**doublings, self.candidates + _MORE_CANDIDATES * max(0, doublings - _NARROW_DOUBLINGS)

    def advance(
        self, best: Incumbent, level: list[Node], width: int, candidates: int, deadline: float
    ) -> tuple[list[Node], bool]:
        """The next round's beam, and whether it had to drop any plan."""
        ranked = self.expand(best, level, candidates, deadline, width + 1)
        return survivors(ranked, width), len(ranked) > width

    def expand(
        self, best: Incumbent, level: list[Node], candidates: int, deadline: float, most: int | None = None
    ) -> Ranked:
        """The next round's plans. It may leave out those beyond the ``most`` least estimates."""
        offers = Offers(best.model, choices(best.model, level, candidates, self.candidate_rule, deadline))
        losses = best.consider_each(offers, deadline)
        places = offers.distinct(len(losses))
        wanted = set(sorted({losses[place] for place in places})[:most])
        places = [place for place in places if losses[place] in wanted]
        return [(losses[place], node) for place, node in zip(places, offers.nodes(places), strict=True)]


def survivors(ranked: Ranked, width: int) -> list[Node]:
    """The best plans. Those with one estimate and one blocked set are likely twins, and go to the back."""
    seen, firsts, twins = set(), list[Node](), list[Node]()
    for estimate, node in sorted(ranked, key=lambda entry: entry[0]):
        (twins if (estimate, node.blocked) in seen else firsts).append(node)
        seen.add((estimate, node.blocked))
    return (firsts + twins)[:width]


class Rollout(Beam):
    """Plays on greedily from each candidate path to the end of the game, and walks the best.

    With ``depth`` she plays on for only so many rounds, from the compact view's candidates: she is then the
    untrained evader with that view's information. With ``time_limit`` she doubles her candidates until that
    many seconds are used.
    """

    def __init__(
        self,
        candidates: int = 16,
        candidate_rule: str | None = None,
        time_limit: float | None = None,
        model: Spec = "greedy",
        depth: int | None = None,
    ) -> None:
        usual_rule = "varied" if depth is None else "distinct"
        super().__init__(
            1, candidates, usual_rule if candidate_rule is None else candidate_rule, time_limit, model
        )
        if depth is not None:
            check_integer("depth", depth, 0, MAX_HORIZON)
            if time_limit is not None:
                raise InputError("With depth, rollout does a fixed amount of work. Leave out time_limit.")
        self.depth = depth

    def __call__(self, turn: Turn) -> Arcs:
        if self.depth is None:
            return super().__call__(turn)
        if not (rounds := min(self.depth, turn.rounds_left - 1)):
            return turn.shortest_path()
        world = turn.assumed_world(self.model)
        routes = world.here.packed_candidates(
            world.state, world.blocked, self.candidates, self.candidate_rule
        )
        later = world.model.lines(world.state, routes.after(turn.walked), rounds).losses
        return routes[min(range(len(routes)), key=lambda slot: routes[slot].cost + later[slot])].path

    def _sizes(self) -> Iterator[tuple[int, int]]:
        candidates = self.candidates
        yield 1, candidates
        while self.time_limit is not None and (candidates := 2 * candidates) <= _MOST_ROLLOUTS:
            yield 1, candidates
