"""The environments of one process, stepped together: one after another, or in one compiled call."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from interdiction_gym.envs.evader_env import EvaderEnv, SeatEnv
from interdiction_gym.envs.stepper import Deal
from interdiction_gym.envs.vector import batch
from interdiction_gym.errors import plain_interrupts
from interdiction_gym.solvers.paths.distinct_paths import MOST_PATHS

Report = tuple[Any, dict[str, Any]]  # an observation and its info
Reset = tuple[int | None, dict[str, Any] | None]  # a seed and options


class Steps(NamedTuple):
    """What some environments return. The first axis of each array is the environment."""

    observations: Any
    infos: dict[str, np.ndarray]
    rewards: np.ndarray
    terminated: np.ndarray
    finals: list[Report | None]  # the end of each game that was reset in the step that ended it


def joined(join: Callable[[Any], Any], parts: Sequence[Any]) -> Any:
    """Of arrays, or of dictionaries and tuples field by field."""
    if isinstance(parts[0], dict):
        return {name: joined(join, [part[name] for part in parts]) for name in parts[0]}
    if isinstance(parts[0], tuple):
        return tuple(joined(join, fields) for fields in zip(*parts, strict=True))
    return join(parts)


def slice_of(first: SeatEnv, count: int) -> "Slice":
    """``first`` and its twins."""
    options = first._stepper.options
    interface, env = options.interface, options.env
    compiled = (
        type(first) is EvaderEnv
        and (env.view, env.interdictor, first.render_mode) == ("compact", "greedy", None)
        and (interface.action_mode, interface.candidate_rule) == ("path", "distinct")
        and interface.candidates <= MOST_PATHS
        and interface.model in ("greedy", "actual")
        and not (interface.history or options.own_reward)
    )
    return (CompiledSlice if compiled else Slice)([first, *(first._twin() for _ in range(count - 1))])


class Slice:
    def __init__(self, envs: list[SeatEnv]) -> None:
        self.envs = envs

    def reset(self, resets: Sequence[Reset]) -> Steps:
        pairs = zip(self.envs, resets, strict=True)
        return _stacked(
            [(*env.reset(seed=seed, options=options), 0.0, False, None) for env, (seed, options) in pairs]
        )

    def step(self, actions: Sequence[Any], same_step: bool) -> Steps:
        """A finished game is reset at once if ``same_step``, and else by the next step."""
        return _stacked(
            [_step(env, action, same_step) for env, action in zip(self.envs, actions, strict=True)]
        )

    def each(self, uses: Sequence[Callable[[Any], Any] | None]) -> list[Any]:
        """Apply a function, or none, to each environment."""
        return [use and use(env) for env, use in zip(self.envs, uses, strict=True)]


def _step(env: SeatEnv, action: Any, same_step: bool) -> tuple[Any, ...]:
    if not same_step and _is_over(env):
        return *env.reset(), 0.0, False, None
    observation, reward, terminated, _, info = env.step(action)
    if terminated and same_step:
        return *env.reset(), reward, True, (observation, info)
    return observation, info, reward, terminated, None


def _is_over(env: SeatEnv) -> bool:
    return env._begun and env._stepper.to_move is None


def _stacked(results: list[tuple[Any, ...]]) -> Steps:
    *arrays, finals = zip(*results, strict=True)
    return Steps(*(joined(np.array, each) for each in arrays), list(finals))  # type: ignore[call-arg]


@dataclass(slots=True)
class _LaneGame:
    """A game in a lane of the batch. Its environment only catches up when a user asks it something."""

    deal: Deal
    scale: float  # ticks
    left: int  # rounds
    actions: list[int] = field(default_factory=list)
    loss: int = 0  # ticks
    greedy_loss: int = 0  # from here to the end
    replayed: int | None = None  # the actions that the environment has played, once it has begun this game


class _Slots(NamedTuple):
    """Her choice, as far as checking an action needs it."""

    filled: np.ndarray

    def mask(self) -> np.ndarray:
        return self.filled


class CompiledSlice(Slice):
    """The paper's games step in a ``Batch``. Any other game steps in its own environment, as in ``Slice``."""

    def __init__(self, envs: list[SeatEnv]) -> None:
        super().__init__(envs)
        options = envs[0]._stepper.options
        self._slots, self._gain = options.interface.candidates, options.rewards.reward == "gain"
        self._scaled = options.rewards.scale_reward
        self._batch = batch.Batch(len(envs), self._slots, options.env.depth, self._gain, options.solving)
        self._games: list[_LaneGame | None] = [None] * len(envs)
        self._masks = np.zeros((len(envs), self._slots), np.int8)

    @plain_interrupts()
    def reset(self, resets: Sequence[Reset]) -> Steps:
        deals = [env._deal(*reset) for env, reset in zip(self.envs, resets, strict=True)]
        return self._advance(self._new_steps(), {}, dict(enumerate(deals)), {})

    @plain_interrupts()
    def step(self, actions: Sequence[Any], same_step: bool) -> Steps:
        steps, filled = self._new_steps(), self._batch.slots()
        moves: dict[int, int] = {}  # by lane, as are the rest
        ended: list[int] = []
        for lane, (game, action) in enumerate(zip(self._games, actions, strict=True)):
            if game is None:
                continue
            if not game.left:
                ended.append(lane)
                continue
            if type(action) is not int or not 0 <= action < filled[lane]:
                checker = self.envs[lane]._stepper.actions
                action, steps.infos["masked_action"][lane] = checker.legal(_Slots(self._masks[lane]), action)
            moves[lane] = action
            if same_step and game.left == 1:
                ended.append(lane)
        reports: dict[int, Report] = {}
        for lane in (lane for lane, game in enumerate(self._games) if game is None):
            ended += self._step_alone(lane, actions[lane], same_step, steps, reports)
        deals = {lane: self.envs[lane]._deal(None, None) for lane in sorted(ended)}
        return self._advance(steps, moves, deals, reports)

    def _step_alone(
        self, lane: int, action: Any, same_step: bool, steps: Steps, reports: dict[int, Report]
    ) -> list[int]:
        """Returns the lane if it is due for a reset."""
        env = self.envs[lane]
        if not same_step and _is_over(env):
            return [lane]
        observation, steps.rewards[lane], steps.terminated[lane], _, info = env.step(action)
        if same_step and steps.terminated[lane]:
            steps.finals[lane] = observation, info
            return [lane]
        reports[lane] = observation, info
        return []

    def _new_steps(self) -> Steps:
        count = len(self.envs)
        infos = {
            "round": np.zeros(count, int),
            "loss": np.zeros(count),
            "masked_action": np.zeros(count, bool),
        }
        return Steps(None, infos, np.zeros(count), np.zeros(count, bool), [None] * count)

    def _advance(
        self, steps: Steps, moves: dict[int, int], deals: dict[int, Deal], reports: dict[int, Report]
    ) -> Steps:
        """Play the moves, begin the deals and fill in ``steps``. ``reports`` are of the other games."""
        games = self._games.copy()
        self._batch.play(moves)
        for lane, deal in deals.items():
            # The batch tells rules apart by their hashes, and a user's feedback rule may have none.
            scale = self._batch.load(lane, deal.instance, deal.rules) if deal.rules.feedback is None else None
            self._games[lane] = None if scale is None else _LaneGame(deal, scale, deal.instance.horizon)
            if scale is None:
                self.envs[lane]._begin(deal)
                reports[lane] = self.envs[lane]._report(masked=False)
        stuck = self._batch.advance()
        costs, greedy_losses = self._batch.outcomes()
        self._pay(games, moves, costs, greedy_losses, steps)
        for lane in deals:
            if lane in moves:
                steps.finals[lane] = self._final_report(lane, steps.infos)
            if game := self._games[lane]:
                game.greedy_loss = greedy_losses[lane]
        for lane in stuck:
            self._catch_up(lane)
            self._games[lane] = None
            reports[lane] = self.envs[lane]._report(steps.infos["masked_action"][lane])
        return self._with_observations(steps, reports)

    def _pay(
        self,
        games: list[Any],
        moves: dict[int, int],
        costs: list[int],
        greedy_losses: list[int],
        steps: Steps,
    ) -> None:
        """``games`` are those in which the moves were made, and the next two are the batch's outcomes."""
        outcomes = [(0.0, 0, 0.0, False)] * len(games)
        for lane, action in moves.items():
            game, cost = games[lane], costs[lane]
            game.actions.append(action)
            game.loss, game.left, unit = game.loss + cost, game.left - 1, game.deal.instance.unit
            later = greedy_losses[lane] if game.left else 0  # without ``gain`` these are all 0
            ticks, game.greedy_loss = game.greedy_loss - later - cost, later
            reward = ticks / game.scale if self._scaled else unit.cost(ticks)
            outcomes[lane] = reward, len(game.actions), unit.cost(game.loss), not game.left
        arrays = steps.rewards, steps.infos["round"], steps.infos["loss"], steps.terminated
        for array, values in zip(arrays, zip(*outcomes, strict=True), strict=True):
            array += values  # the games outside the batch have theirs already

    def _final_report(self, lane: int, infos: dict[str, np.ndarray]) -> Report:
        """Take a finished game's info out of its lane, which is now the next game's."""
        info = {name: values[lane].item() for name, values in infos.items()}
        for values in infos.values():
            values[lane] = 0
        blank = np.zeros_like(self._batch.lanes.observations[lane])
        return blank, info | {"action_mask": np.zeros(self._slots, np.int8)}

    def _with_observations(self, steps: Steps, reports: dict[int, Report]) -> Steps:
        self._masks = (np.arange(self._slots) < np.array(self._batch.slots())[:, None]).view(np.int8)
        observations = self._batch.lanes.observations.copy()
        infos = steps.infos | {"action_mask": self._masks.copy()}
        for lane, (observation, info) in reports.items():
            observations[lane] = observation
            for name, value in info.items():
                infos[name][lane] = value
        return steps._replace(observations=observations, infos=infos)

    def _catch_up(self, lane: int) -> None:
        """Bring a lane's environment to where the batch is."""
        env, game = self.envs[lane], self._games[lane]
        assert game is not None
        if game.replayed is None:
            env._begin(game.deal)
        for action in game.actions[game.replayed :]:
            env._move(action)
        game.replayed = len(game.actions)

    def each(self, uses: Sequence[Callable[[Any], Any] | None]) -> list[Any]:
        """A game that the function moves or ends leaves the batch."""
        states = {}
        for lane, use in enumerate(uses):
            if use and self._games[lane]:
                self._catch_up(lane)
                match = self.envs[lane]._stepper.match
                states[lane] = match, match.state
        try:
            return super().each(uses)
        finally:
            for lane, (match, state) in states.items():
                env = self.envs[lane]
                if env._stepper.match is not match or match.state is not state:
                    self._games[lane] = None
