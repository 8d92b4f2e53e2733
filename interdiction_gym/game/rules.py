"""The rule by which the greedy interdictor chooses, and the options of the solver that finds his choice."""

from dataclasses import dataclass

from interdiction_gym.settings import Settings, declare, number, one_of

TIE_RULES = ("cheapest", "semi-oracle", "scrambled")  # in the order of the solvers' codes
SOLVERS = ("auto", "search", "cpsat")
CANDIDATE_RULES = ("cheapest", "varied")


@dataclass(frozen=True)
class Rules(Settings):
    """What changes the game, beyond its instance."""

    tie_rule: str = declare("cheapest", one_of(TIE_RULES), "His choice among optimal sets.", mixable=True)


@dataclass(frozen=True)
class SolverOptions(Settings):
    """These change how long a game takes, and never its result."""

    solver: str = declare("auto", one_of(SOLVERS), "All give the same result.")
    time_limit: float | None = declare(None, number(0, above=True), "Seconds for one solve.")


DEFAULT_RULES, DEFAULT_SOLVER = Rules(), SolverOptions()
