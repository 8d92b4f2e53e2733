"""The rules beyond an instance, and the options of the solver that finds the interdictor's choice."""

import functools
import inspect
import pickle
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

from interdiction_gym.errors import InputError
from interdiction_gym.registry import FEEDBACKS, check_parameters
from interdiction_gym.runtime.fingerprints import code_digest
from interdiction_gym.runtime.settings import Settings, anything, declare, number, one_of

TIE_RULES = ("cheapest", "semi-oracle", "scrambled")  # in the order of the solvers' codes
SOLVERS = ("auto", "search", "cpsat")
CANDIDATE_RULES = ("cheapest", "varied", "distinct")


@dataclass(frozen=True)
class Rules(Settings):
    """What changes the game, beyond its instance. Raises InputError for a rule that cannot be used."""

    tie_rule: str = declare("cheapest", one_of(TIE_RULES), "His choice among optimal sets.", mixable=True)
    feedback: Any = declare(
        None, anything("NAME"), "Your own rule for what he learns, such as mine.py:forget.", mixable=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.feedback is not None:
            vars(self)["_found"] = _find_rule(self.feedback, self.feedback_name)

    @property
    def rule(self) -> Callable[..., Any]:
        """The user's ``feedback``, as a function of an instance and the walks that he has noticed."""
        return vars(self)["_found"]

    @property
    def merge_key(self) -> Callable[..., Hashable] | None:
        """The rule's own, if it has one. It takes the same arguments, with any parameters of the name."""
        rule = self.rule
        if isinstance(rule, functools.partial) and hasattr(rule.func, "merge_key"):
            return functools.partial(rule.func.merge_key, *rule.args, **rule.keywords)
        return getattr(rule, "merge_key", None)

    @property
    def feedback_name(self) -> str:
        """As typed, or a callable's name. Empty in the paper's game."""
        spec = self.feedback
        if spec is None or isinstance(spec, str):
            return spec or ""
        spec, params = (spec.func, spec.keywords) if isinstance(spec, functools.partial) else (spec, {})
        shown = (f":{key}={value}" for key, value in params.items() if isinstance(value, int | float | str))
        return getattr(spec, "__name__", type(spec).__name__) + "".join(shown)

    def digests(self) -> dict[str, str]:
        """Of the user's code, which a resumed evaluation or run must find unchanged."""
        if self.feedback is None:
            return {}
        return {"feedback rule": code_digest([code_digest(self.rule), code_digest(self.merge_key)])}

    def describe(self) -> dict[str, Any]:
        """Ready for JSON."""
        return {"tie_rule": self.tie_rule} | (
            {"feedback": self.feedback_name} if self.feedback is not None else {}
        )

    def check_sight(self, evader_sees: str) -> None:
        """Her guesses at a hidden state assume that he forgets nothing and changes no cost."""
        if self.feedback is not None and evader_sees != "all":
            raise InputError(
                f"The feedback rule {self.feedback_name} cannot be played with evader_sees={evader_sees}: "
                "the evader could not work out what the interdictor may know. Remove one of the two."
            )

    def __getstate__(self) -> bytes:
        # Plain pickle fails on a rule that is a lambda, or was defined in a notebook or a file.
        import cloudpickle

        return cloudpickle.dumps(vars(self))

    def __setstate__(self, state: bytes) -> None:
        vars(self).update(pickle.loads(state))


def _find_rule(spec: Any, name: str) -> Callable[..., Any]:
    """A class is made once, with the name's parameters. A function is given them in each call."""
    rule, params = FEEDBACKS.find(spec) if isinstance(spec, str) else (spec, {})
    what = f"the feedback rule {name}"
    if inspect.isclass(rule):
        check_parameters(what, rule, params)
        rule, params = rule(**params), {}
    check_parameters(what, rule, params, skip=2)
    if (merge_key := getattr(rule, "merge_key", None)) is not None:
        check_parameters(f"the merge_key of {what}", merge_key, params, skip=2)
    return functools.partial(rule, **params) if params else rule


@dataclass(frozen=True)
class SolverOptions(Settings):
    """These change how long a game takes, and never its result."""

    solver: str = declare("auto", one_of(SOLVERS), "All give the same result.")
    time_limit: float | None = declare(None, number(0, above=True), "Seconds for one solve.")


DEFAULT_RULES, DEFAULT_SOLVER = Rules(), SolverOptions()
