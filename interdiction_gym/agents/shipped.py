"""The learned players that ship with the package, under their names."""

from interdiction_gym.agents.guided_v1 import GuidedV1
from interdiction_gym.agents.learned import LearnedEvader
from interdiction_gym.agents.loading import find_plain_policy, load_graph_network, policy_folder
from interdiction_gym.agents.policy_files import load_plain_policy
from interdiction_gym.agents.ranking import RankingInterdictor
from interdiction_gym.agents.value.players import LeanValueBeam, ValueBeam, ValueEvader
from interdiction_gym.agents.value.trust import RobustEvader
from interdiction_gym.baselines.beam import Beam
from interdiction_gym.errors import InputError
from interdiction_gym.game.players import Spec
from interdiction_gym.game.state import Arcs
from interdiction_gym.game.turns import Turn


class Pretrained(ValueEvader):
    """Plays up to 16 greedy rounds from each candidate, adds a learned correction, and walks the best."""

    def __init__(self, model: Spec = "greedy") -> None:
        super().__init__(find_plain_policy("pretrained", "value"), model)


class PretrainedV1(LearnedEvader):
    """The first release's pretrained: a graph network that looks one round ahead."""

    def __init__(self) -> None:
        super().__init__(load_graph_network("pretrained", "evader"))


class Robust(RobustEvader):
    """Plays greedy rounds against several models of him, and has learned how far to trust each."""

    def __init__(self) -> None:
        super().__init__(find_plain_policy("robust", "value"))


class PretrainedInterdictor(RankingInterdictor):
    """Blocks the known arcs that a learned score ranks first."""

    def __init__(self) -> None:
        super().__init__(find_plain_policy("pretrained", "ranking"))


class Guided:
    """Beam search to the end of the game, which ranks its plans by a learned value.

    ``policy`` may be any run of an evader. With a graph network she searches as guided-v1 does.
    ``candidate_rule`` is by default the one that the value was trained with.
    """

    _search: type[ValueBeam] = LeanValueBeam

    def __init__(
        self,
        width: int | None = None,
        time_limit: float | None = None,
        policy: str = "pretrained",
        candidates: int = 12,
        model: Spec = "greedy",
        candidate_rule: str | None = None,
    ) -> None:
        self._planner: Beam
        value = load_plain_policy(policy_folder(str(policy), "value"))
        if value is None:
            if candidate_rule is not None:
                raise InputError(
                    f"{policy} is a graph network, with its own candidates. Leave out candidate_rule."
                )
            self._planner = GuidedV1(GuidedV1.WIDTH if width is None else width, time_limit, policy, model)
        elif value.method != "value":
            raise InputError(f"{policy} holds an interdictor. Give guided an evader's run.")
        else:
            self._planner = self._search(
                value,
                ValueBeam.WIDTH if width is None else width,
                candidates,
                time_limit,
                model,
                candidate_rule,
            )

    def __call__(self, turn: Turn) -> Arcs:
        return self._planner(turn)


class GuidedV2(Guided):
    """The second release's guided, who also plans to the end, and asks the network in every round."""

    _search = ValueBeam
