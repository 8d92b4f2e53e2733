"""The graph network as a Stable-Baselines3 policy."""

from typing import Any

from gymnasium import spaces
from sb3_contrib.common.maskable.distributions import MaskableDistribution
from sb3_contrib.common.maskable.policies import MaskableMultiInputActorCriticPolicy
from stable_baselines3.common.type_aliases import Schedule
from torch import Tensor

from interdiction_gym.agents.design import Design
from interdiction_gym.agents.scorer import Scorer, Scores
from interdiction_gym.encoding.features import CANDIDATE_COLUMNS
from interdiction_gym.encoding.interface import Interface


class GraphPolicy(MaskableMultiInputActorCriticPolicy):
    """For ``MaskablePPO(GraphPolicy, env)``, in either action mode and either seat.

    ``policy_kwargs`` may set ``layers``, ``width`` and ``hidden``. The policy reads the mask from the
    observation too, so ``predict`` never picks a masked action.
    """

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
        shapes: dict[str, Any] = {name: space.shape for name, space in observation_space.items()}
        seat = "evader" if "candidates" in shapes else "interdictor"
        look_ahead = seat == "evader" and shapes["candidates"][1] > len(CANDIDATE_COLUMNS)
        self._design = Design(
            seat, Interface(look_ahead=look_ahead, block_terms="arc_terms" in shapes), layers, width, hidden
        )
        super().__init__(observation_space, action_space, lr_schedule, **kwargs)

    def _build(self, lr_schedule: Schedule) -> None:
        self.scorer = Scorer(self._design)
        options: dict[str, Any] = {"lr": lr_schedule(1), **self.optimizer_kwargs}
        self.optimizer = self.optimizer_class(self.parameters(), **options)

    def _get_constructor_parameters(self) -> dict[str, Any]:
        sizes = {name: getattr(self._design, name) for name in ("layers", "width", "hidden")}
        return super()._get_constructor_parameters() | sizes

    def _distribution(self, scores: Scores, masks: Any) -> MaskableDistribution:
        distribution = self.action_dist.proba_distribution(action_logits=scores.logits)
        if masks is not None:
            distribution.apply_masking(masks)
        return distribution

    def forward(
        self, obs: Any, deterministic: bool = False, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor]:
        scores = self.scorer(obs)
        distribution = self._distribution(scores, action_masks)
        actions = distribution.get_actions(deterministic=deterministic)
        return actions, scores.value.unsqueeze(1), distribution.log_prob(actions)

    def evaluate_actions(
        self, obs: Any, actions: Tensor, action_masks: Any = None
    ) -> tuple[Tensor, Tensor, Tensor | None]:
        scores = self.scorer(obs)
        distribution = self._distribution(scores, action_masks)
        return scores.value.unsqueeze(1), distribution.log_prob(actions), distribution.entropy()

    def get_distribution(self, obs: Any, action_masks: Any = None) -> MaskableDistribution:
        return self._distribution(self.scorer(obs), action_masks)

    def predict_values(self, obs: Any) -> Tensor:
        return self.scorer(obs).value.unsqueeze(1)
