"""Playing one whole game."""

from interdiction_gym.baselines import interdictors
from interdiction_gym.errors import InputError, check_integer, plain_interrupts
from interdiction_gym.game.episode import Episode
from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import Spec, make_evader, make_interdictor
from interdiction_gym.game.rules import Rules
from interdiction_gym.networks.instance import Instance


def play(
    instance: Instance,
    evader: Spec = "greedy",
    interdictor: Spec = "greedy",
    *,
    tie_rule: str = "cheapest",
    solver: str = "auto",
    time_limit: float | None = None,
    seed: int = 0,
) -> Episode:
    """Play every round. ``seed`` fixes the draws of random players.

    Raises InputError for a bad setting, IllegalMoveError if a player breaks the rules, and
    SolverLimitError if one of the interdictor's solves takes more than ``time_limit`` seconds.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"play needs an Instance, not {instance!r:.60}. Read a file with load_instance.")
    check_integer("seed", seed, 0)
    return play_game(Game(instance, Rules(tie_rule, solver, time_limit)), evader, interdictor, seed)


def play_game(game: Game, evader: Spec, interdictor: Spec = "greedy", seed: int = 0) -> Episode:
    """As ``play``, for callers who share one game's cache between evaders."""
    walker, blocker = make_evader(evader), make_interdictor(interdictor)
    match = Match(game, seed)
    with plain_interrupts():
        if evader == interdictor == "greedy":
            game.foresee(game.start, match.rounds_left)
        for _ in range(match.rounds_left):
            interdictors.move(blocker, match)
            match.walk(walker(match.turn()) if match.shortest else ())
    if blocker is not interdictors.greedy or not hasattr(walker, "_proved_bound"):  # a proof assumes him
        return match.episode()
    # Cut off from the start, she is never asked, and no evader could do otherwise.
    return match.episode(walker._proved_bound if match.rounds[0].path else match.episode().loss)
