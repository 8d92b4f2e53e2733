"""Playing one whole game."""

from dataclasses import replace

from interdiction_gym.errors import HiddenError, InputError, check_integer, plain_interrupts
from interdiction_gym.game.episode import Episode, states_of
from interdiction_gym.game.game import Game
from interdiction_gym.game.match import Match
from interdiction_gym.game.players import (
    ACTUAL,
    Clairvoyant,
    Prover,
    Spec,
    make_evader,
    run_folder,
    spec_name,
)
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.examples import example
from interdiction_gym.networks.instance import Instance
from interdiction_gym.registry import EVADERS


def play(
    instance: Instance,
    evader: Spec = "greedy",
    interdictor: Spec = "greedy",
    *,
    tie_rule: str = Rules.tie_rule,
    feedback: Spec | None = None,
    solver: str = SolverOptions.solver,
    time_limit: float | None = SolverOptions.time_limit,
    seed: int = 0,
) -> Episode:
    """Play one whole game. ``seed`` fixes the draws of random players and of detection.

    ``feedback`` is a rule of your own for what the interdictor learns: see ``register_feedback``.
    Raises InputError for a bad setting, IllegalMoveError if a player breaks the rules, and
    SolverLimitError if one of the interdictor's solves takes more than ``time_limit`` seconds.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"play needs an Instance, not {instance!r:.60}. Read a file with load_instance.")
    check_integer("seed", seed, 0)
    game = Game(instance, Rules(tie_rule, feedback), SolverOptions(solver, time_limit))
    return play_game(game, evader, interdictor, seed)


def play_game(game: Game, evader: Spec, interdictor: Spec = "greedy", seed: int = 0) -> Episode:
    """As ``play``, for callers who share one game's cache between evaders."""
    walker, match = make_evader(evader), Match(game, interdictor, seed)
    with plain_interrupts():
        for _ in range(game.horizon):
            match.interdict()
            while match.follow(match.ask(walker)) is None:
                pass
    bound = _lower_bound(match, walker) if isinstance(walker, Prover) and not game.by_chance else None
    return match.episode(bound, isinstance(walker, Clairvoyant))


def check_sight(evader: Spec, evader_sees: str) -> None:
    """Raises HiddenError now if one of the package's evaders would later. A user's code is not tried out."""
    if evader_sees != "all" and (EVADERS.is_built_in(evader) or run_folder(EVADERS, evader)):
        try:
            play_game(Game(replace(example("example1"), evader_sees=evader_sees)), evader)
        except HiddenError as error:
            raise HiddenError(f"{spec_name(evader)} cannot play this game. {error}") from None


def _lower_bound(match: Match, prover: Prover) -> int | None:
    """Her proof counts only if her model is the interdictor who played, and he draws nothing."""
    model = match.model(prover.model)
    if model is not match.model(ACTUAL):
        return None
    states = states_of(match.episode())
    foreseen = all(
        model.block(state) == played.blocked for state, played in zip(states, match.rounds, strict=False)
    )
    if not (foreseen and model.deterministic):
        return None
    # Until her first choice she is cut off, as any evader would be.
    forced = next((index for index, played in enumerate(match.rounds) if played.path), len(match.rounds))
    return forced * match.game.cutoff + (prover.proved or 0)
