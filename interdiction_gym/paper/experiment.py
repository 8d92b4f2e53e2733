"""One of the paper's experiments: Algorithm 1 against the greedy evader on a batch of random instances."""

import dataclasses
from collections import Counter
from dataclasses import dataclass

from interdiction_gym.baselines.algorithm1 import Algorithm1
from interdiction_gym.baselines.simple import greedy
from interdiction_gym.game.episode import Episode
from interdiction_gym.game.game import Game
from interdiction_gym.game.playing import play_game
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.examples import example1
from interdiction_gym.networks.instance import Instance
from interdiction_gym.networks.setting import Setting
from interdiction_gym.paper.printed import FAMILIES, HORIZONS
from interdiction_gym.progress import work_clock
from interdiction_gym.seeds import stream

NOISE = 0.2
# The paper's M, which exceeds the cost of any path. Setting it turns off the redraws for assumption A2.
CUTOFF_COST = 10_000
DROPPED = "dropped"


@dataclass(frozen=True)
class Experiment:
    family: str
    budget: int
    number: int  # from 0
    feedbacks: tuple[str, ...]  # "perfect", "noisy" or both
    size: int  # instances
    seed: int
    rules: Rules
    solving: SolverOptions

    def instances(self) -> list[Instance]:
        """With noisy feedback. They depend only on the seed, the family, the budget and the number."""
        setting = Setting(
            self.family, budget=self.budget, horizon=max(HORIZONS), noise=NOISE, cutoff_cost=CUTOFF_COST
        )
        rng = stream("paper", self.seed, FAMILIES.index(self.family), self.budget, self.number)
        return [setting.draw(rng) for _ in range(self.size)]


@dataclass(frozen=True)
class Tally:
    counts: Counter[tuple[str, int, str]]  # instances by (feedback, horizon, outcome or DROPPED)
    seconds: float  # of all Algorithm 1's games under perfect feedback


def run(experiment: Experiment) -> Tally:
    # The first game in a process loads the solver, which Table 7 should not count.
    play_game(Game(example1(), experiment.rules, experiment.solving), Algorithm1)
    counts: Counter[tuple[str, int, str]] = Counter()
    seconds = 0.0
    for noisy in experiment.instances():
        for feedback in experiment.feedbacks:
            instance = noisy if feedback == "noisy" else dataclasses.replace(noisy, observed_cost=None)
            started = work_clock()
            game = Game(instance, experiment.rules, experiment.solving)
            strategic = play_game(game, Algorithm1)  # first, so that it is timed with an empty cache
            if feedback == "perfect":
                seconds += work_clock() - started
            myopic = play_game(game, greedy)
            for horizon in HORIZONS:
                losses = _loss(game, strategic, horizon), _loss(game, myopic, horizon)
                counts[feedback, horizon, _outcome(*losses)] += 1
    return Tally(counts, seconds)


def _loss(game: Game, episode: Episode, horizon: int) -> int | None:
    """In ticks, had the game ended at this horizon; None if she would have been cut off.

    Both evaders play a shorter game as they begin a longer one, but take the shortest path in its last round.
    """
    *earlier, last = episode.rounds[:horizon]
    if not last.path:  # a round without a path reveals nothing, so it repeats to the end
        return None
    return sum(game.cost(played.path) for played in earlier) + game.shortest(last.blocked).cost


def _outcome(strategic: int | None, myopic: int | None) -> str:
    if strategic is None or myopic is None:
        return DROPPED
    return "equal" if strategic == myopic else "better" if strategic < myopic else "worse"
