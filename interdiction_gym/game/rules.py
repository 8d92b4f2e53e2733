"""The settings that say how the greedy interdictor finds his arcs."""

from dataclasses import dataclass

from interdiction_gym.errors import check_choice, check_number

TIE_RULES = ("cheapest", "semi-oracle", "scrambled")  # in the order of the solvers' codes
SOLVERS = ("auto", "search", "cpsat")


@dataclass(frozen=True)
class Rules:
    """The tie rule changes the game. The solver changes only how long it takes."""

    tie_rule: str = "cheapest"
    solver: str = "auto"
    time_limit: float | None = None  # seconds for one solve; reaching it raises SolverLimitError

    def __post_init__(self) -> None:
        check_choice("tie rule", self.tie_rule, TIE_RULES)
        check_choice("solver", self.solver, SOLVERS)
        if self.time_limit is not None:
            check_number("time_limit", self.time_limit, 0, above=True)
