"""The path network and the graph network as Stable-Baselines3 policies."""

import inspect
import itertools
import warnings
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import torch
from gymnasium import spaces
from sb3_contrib.common.maskable.distributions import MaskableCategoricalDistribution, MaskableDistribution
from sb3_contrib.common.maskable.policies import (
    MaskableActorCriticPolicy,
    MaskableMultiInputActorCriticPolicy,
)
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor

from interdiction_gym.agents.design import PATH_HIDDEN, Design
from interdiction_gym.agents.graph_network import Scores
from interdiction_gym.agents.path_network import STATE_WIDTH, PathScores, columns_of
from interdiction_gym.agents.policy_files import network_of
from interdiction_gym.envs.observations.blocking import BLOCKING_STATE_COLUMNS, KNOWN_ARC_COLUMNS
from interdiction_gym.envs.observations.columns import ARC, ARC_COLUMNS, STATE_COLUMNS
from interdiction_gym.envs.observations.compact import PATH
from interdiction_gym.envs.observations.interface import Interface
from interdiction_gym.envs.observations.tables import candidate_columns
from interdiction_gym.errors import InputError, InputWarning
from interdiction_gym.runtime.limits import MAX_DEPTH

# Stable-Baselines3's options for the layers that our networks replace.
_UNUSED = (
    "net_arch", "activation_fn", "ortho_init", "features_extractor_class", "features_extractor_kwargs",
    "share_features_extractor",
)  # fmt: skip
_NO_NORMALIZING = (
    "Its observations are scaled already, so use VecNormalize(envs, norm_obs=False), and no "
    "NormalizeObservation."
)


class _Kind(NamedTuple):
    seat: str
    look_ahead: bool
    block_terms: bool
    history: bool = False


class _ScoresSlots:
    """A policy in which one of our networks takes the place of Stable-Baselines3's layers."""

    _design: Design
    _sizes: tuple[str, ...]  # those of the design that ``policy_kwargs`` may set
    scorer: Any

    def _scores(self, observed: Any) -> Scores | PathScores:
        raise NotImplementedError

    def _build(self: Any, lr_schedule: Schedule) -> None:
        self.scorer = network_of(self._design)
        self.optimizer = self.optimizer_class(self.parameters(), lr=lr_schedule(1), **self.optimizer_kwargs)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        inherited = super()._get_constructor_parameters()  # type: ignore[misc]
        sizes = {name: getattr(self._design, name) for name in self._sizes}
        return {name: value for name, value in inherited.items() if name not in _UNUSED} | sizes

    def _distribution(self, logits: Tensor, masks: Any) -> MaskableDistribution:
        distribution = MaskableCategoricalDistribution(logits.shape[1]).proba_distribution(logits)
        if masks is not None:
            distribution.apply_masking(masks)
        return distribution

    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        scores = self._scores(obs)
        distribution = self._distribution(scores.logits, action_masks)
        actions = distribution.get_actions(deterministic=deterministic)
        return actions, scores.value.unsqueeze(1), distribution.log_prob(actions)

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor | None]:
        scores = self._scores(obs)
        distribution = self._distribution(scores.logits, action_masks)
        return scores.value.unsqueeze(1), distribution.log_prob(actions), distribution.entropy()

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableDistribution:
        return self._distribution(self._scores(obs).logits, action_masks)

    def predict_values(self, obs: Any) -> Tensor:
        return self._scores(obs).value.unsqueeze(1)


class GraphPolicy(_ScoresSlots, MaskableMultiInputActorCriticPolicy):
    """For ``MaskablePPO(GraphPolicy, env)``, in either action mode and either seat.

    ``policy_kwargs`` may set ``layers``, ``width`` and ``hidden``. The policy reads the mask from the
    observation too, so ``predict`` never picks a masked action. It takes tables of any number of rows.
    """

    _sizes = ("layers", "width", "hidden")

    def __init__(
        self,
        observation_space: spaces.Dict,
        action_space: spaces.Space,
        lr_schedule: Schedule,
        layers: int = Design.layers,
        width: int = Design.width,
        hidden: int = Design.hidden,
        **kwargs: Any,
    ) -> None:
        fields = observation_space.spaces if isinstance(observation_space, spaces.Dict) else {}
        self._kind = kind = _kind_of({name: space.shape for name, space in fields.items()})
        interface = Interface(look_ahead=kind.look_ahead, block_terms=kind.block_terms, history=kind.history)
        self._design = Design(kind.seat, interface, layers, width, hidden)
        _warn_of_unused(type(self), kwargs)
        super().__init__(observation_space, action_space, lr_schedule, **kwargs)

    def obs_to_tensor(self, observation: Any) -> tuple[dict[str, Tensor], bool]:
        """Unlike the inherited method, this does not hold the tables to the sizes of training."""
        fields = observation if isinstance(observation, Mapping) else {}
        batched = np.ndim(fields.get("state", 0)) == 2
        batch = {name: np.array(field if batched else [field]) for name, field in fields.items()}
        kind = _kind_of({name: field.shape[1:] for name, field in batch.items()})
        if kind != self._kind:
            raise InputError(
                f"This policy was made for {self._kind._asdict()}, but the observation has {kind._asdict()}. "
                "Make the environment as in training."
            )
        return {name: torch.as_tensor(field, device=self.device) for name, field in batch.items()}, batched

    def _scores(self, observed: Mapping[str, Tensor]) -> Scores:
        exact = [observed[name] for name in ("action_mask", "arc_ends", "uses") if name in observed]
        exact += [observed["arcs"][..., ARC.known]] if self._kind.seat == "evader" else []
        if any(field.is_floating_point() and field.frac().any() for field in exact):
            raise InputError(f"GraphPolicy got rescaled node numbers, masks or flags. {_NO_NORMALIZING}")
        return self.scorer(observed)


class PathPolicy(_ScoresSlots, MaskableActorCriticPolicy):
    """For ``MaskablePPO(PathPolicy, env)`` in the compact view, at any depth.

    One small network scores every candidate, and ``policy_kwargs`` may set its size, ``hidden``. The policy
    reads the mask from the observation too, so ``predict`` never picks a masked action.
    """

    _sizes = ("hidden",)

    def __init__(
        self,
        observation_space: spaces.Space,
        action_space: spaces.Space,
        lr_schedule: Schedule,
        hidden: int = PATH_HIDDEN,
        **kwargs: Any,
    ) -> None:
        self._design = _path_design(observation_space, action_space, hidden)
        _warn_of_unused(type(self), kwargs)
        super().__init__(observation_space, action_space, lr_schedule, **kwargs)

    def _scores(self, observed: Tensor) -> PathScores:
        observed = observed.float()
        if self.scorer.rows(observed)[..., PATH.is_open].frac().any():
            raise InputError(f"PathPolicy got rescaled flags. {_NO_NORMALIZING}")
        return self.scorer(observed)


def _path_design(observation_space: spaces.Space, action_space: spaces.Space, hidden: int) -> Design:
    """The depth follows from the width of a candidate's row."""
    if isinstance(observation_space, spaces.Box) and isinstance(action_space, spaces.Discrete):
        for depth, history in itertools.product(range(MAX_DEPTH + 1), (False, True)):
            design = Design(interface=Interface(history=history), hidden=hidden, method="path", depth=depth)
            if observation_space.shape == (action_space.n * columns_of(design) + STATE_WIDTH,):
                return design
    raise InputError(
        'PathPolicy needs the evader\'s view="compact" as it is, not stacked or filtered. For other '
        'observations use "MlpPolicy", or GraphPolicy for the tables.'
    )


def _kind_of(shapes: Mapping[str, Any]) -> _Kind:
    """Of the environment whose tables have these shapes. Raises InputError for any others."""
    columns = {name: tuple(shape[1:] if name != "state" else shape) for name, shape in shapes.items()}
    shared = {"arc_ends": (2,), "action_mask": ()}
    his = shared | {"arcs": (len(KNOWN_ARC_COLUMNS),), "state": (len(BLOCKING_STATE_COLUMNS),)}
    if his.items() <= columns.items():
        return _Kind("interdictor", False, "arc_terms" in shapes)
    for look_ahead in (False, True):
        hers = shared | {"arcs": (len(ARC_COLUMNS),), "state": (len(STATE_COLUMNS),)}
        hers["candidates"] = (len(candidate_columns(Interface(look_ahead=look_ahead))),)
        if hers.items() <= columns.items() and "uses" in columns:
            return _Kind("evader", look_ahead, "arc_terms" in shapes, "arc_history" in shapes)
    raise InputError(
        "GraphPolicy needs the environment's own tables, and these are flattened, stacked or filtered. "
        'Remove that wrapper or view, or use "MlpPolicy" with view="flat", or PathPolicy with "compact".'
    )


def _warn_of_unused(policy: type[_ScoresSlots], options: Mapping[str, Any]) -> None:
    defaults = inspect.signature(MaskableMultiInputActorCriticPolicy).parameters
    if given := [name for name in _UNUSED if name in options and options[name] != defaults[name].default]:
        warnings.warn(
            f"{policy.__name__} ignores {', '.join(given)}. Size it with the policy_kwargs "
            f"{', '.join(policy._sizes)}.",
            InputWarning,
            stacklevel=3,
        )
