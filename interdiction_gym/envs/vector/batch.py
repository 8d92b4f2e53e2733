"""Many games of the paper's kind in the compact view, which one compiled call steps together.

Each game has a lane in arrays that are made once, and widened only for a larger game.
"""

import weakref
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from interdiction_gym.envs.observations.columns import Floats
from interdiction_gym.envs.observations.compact import COMPACT_STATE_COLUMNS, Choice, describe, row_width
from interdiction_gym.envs.observations.fixed_facts import game_scale
from interdiction_gym.game.game import Game
from interdiction_gym.game.queries import rollouts
from interdiction_gym.game.queries.rollouts import Table
from interdiction_gym.game.rules import Rules, SolverOptions
from interdiction_gym.networks.instance import Instance
from interdiction_gym.solvers.graph import Flags, Graph, Ints
from interdiction_gym.solvers.kernels.compiling import (
    OwnsItsArrays,
    as_int,
    inner_kernel,
    kernel,
    with_fixed_types,
)
from interdiction_gym.solvers.packing.listing import new_workspace
from interdiction_gym.solvers.paths.distinct_paths import (
    GAVE_UP,
    MOST_NODES,
    distinct_paths,
    paths_considered,
)
from interdiction_gym.solvers.problem import SolverInput, members

# What a lane waits for. A call does all that it can, and leaves _READY, _UNSOLVED or _STUCK.
_READY, _MOVED, _BEGUN, _UNSOLVED, _STUCK = range(5)
_NO_ACTION = -1
_MOST_LANE_BYTES = 4 * 2**20  # of a table; a larger game spends its time in Python's solves anyway
_STATE_WIDTH = len(COMPACT_STATE_COLUMNS)

_TAIL, _HEAD, _COST, _IN_ARCS, _OUT_ARCS, _OBSERVED, _KNOWN = range(7)  # by arc
_IN_START, _OUT_START, _FROM_SOURCE = range(3)  # by node
_NODES, _ARCS, _KNOWN_ARCS, _SOURCE, _TARGET, _BUDGET, _TIE_RULE, _CUTOFF, _HORIZON = range(9)  # fixed
# Of a game in progress: its row in the table, the last round's cost, and the greedy evader's loss from here.
_STATUS, _ACTION, _ROUNDS_LEFT, _ROW, _PAID, _GREEDY_LOSS, _SLOTS = range(7)

_View = tuple[int, int, int, bool]  # the slots, the paths considered, the depth, and whether to pay the gain


class Lanes(NamedTuple):
    """The first axis of each is the lane."""

    by_arc: Ints
    by_node: Ints
    protected: Flags
    fixed: Ints
    scale: NDArray[np.float64]
    play: Ints
    paths: Ints  # the candidates, packed
    rows: Ints  # this and the next four make a Table
    known: NDArray[np.uint8]
    by_hash: Ints
    by_block: Ints
    size: Ints
    observations: Floats


@kernel
def _solver_input(lanes: Lanes, lane: int) -> SolverInput:
    fixed, by_arc, by_node = lanes.fixed[lane], lanes.by_arc[lane], lanes.by_node[lane]
    n, m = fixed[_NODES], fixed[_ARCS]
    graph = Graph(
        by_arc[_TAIL][:m], by_arc[_HEAD][:m], by_arc[_COST][:m], by_node[_IN_START][: n + 1],
        by_arc[_IN_ARCS][:m], by_node[_OUT_START][: n + 1], by_arc[_OUT_ARCS][:m], by_node[_FROM_SOURCE][:n],
        fixed[_SOURCE], fixed[_TARGET],
    )  # fmt: skip
    return SolverInput(
        graph, by_arc[_OBSERVED][:m], lanes.protected[lane][:m], fixed[_BUDGET], fixed[_TIE_RULE]
    )


@kernel
def _table(lanes: Lanes, lane: int) -> Table:
    return Table(
        lanes.rows[lane], lanes.known[lane], lanes.by_hash[lane], lanes.by_block[lane], lanes.size[lane],
        lanes.fixed[lane, _CUTOFF],
    )  # fmt: skip


@inner_kernel
def _move(table: Table, paths: Ints, play: Ints) -> None:
    at = 0
    for _ in range(play[_ACTION]):
        at += 2 + paths[at + 1]
    play[_ROW] = rollouts.row_after(table, play[_ROW], paths[at + 2 : at + 2 + paths[at + 1]])
    play[_PAID], play[_ROUNDS_LEFT], play[_ACTION] = paths[at], play[_ROUNDS_LEFT] - 1, _NO_ACTION


@kernel
def _observe(
    given: SolverInput,
    table: Table,
    scale: float,
    play: Ints,
    paths: Ints,
    view: _View,
    out: Floats,
) -> int:
    """His move, her candidates and her observation. Returns the lane's status."""
    row, left, (slots, considered, depth, gain) = play[_ROW], play[_ROUNDS_LEFT], view
    work = new_workspace(given)
    play[_GREEDY_LOSS] = rollouts.greedy_loss(given, table, work, row, left * gain)
    if play[_GREEDY_LOSS] == rollouts.UNSOLVED or not rollouts.find_block(given, table, work, row):
        return _UNSOLVED
    blocked = table.rows[row][rollouts.ARCS : rollouts.reply_place(table, row)[0]]
    exposed = table.known[row].copy()
    for place in range(len(exposed)):
        exposed[place] = ~exposed[place]
    end = distinct_paths(given.graph, exposed, blocked, slots, considered, paths)
    if end == GAVE_UP:
        return _STUCK
    if not end:
        paths[0], paths[1], end = table.cutoff, 0, 2
    at = count = 0
    while at < end:
        at, count = at + 2 + paths[at + 1], count + 1
    rounds, lines = min(depth, left - 1), np.zeros((2, count), np.int64)
    if rounds and not rollouts.look_ahead(given, table, work, row, paths[:end], rounds, lines[0], lines[1]):
        return _UNSOLVED
    choice, play[_SLOTS] = Choice(table.known[row], exposed, blocked, paths, count, left, scale), count
    describe(
        given, choice, table, lines[0], rounds, out[:-_STATE_WIDTH].reshape(slots, -1), out[-_STATE_WIDTH:]
    )
    return _READY


@with_fixed_types
@kernel
def _advance(lanes: Lanes, view: _View, room: int) -> None:
    """Play each lane's action, begin the games that were just loaded, and observe.

    A table is emptied when it has fewer than ``room`` rows free.
    """
    for lane in range(len(lanes.play)):
        play, out = lanes.play[lane], lanes.observations[lane]
        if play[_STATUS] == _READY or play[_STATUS] == _STUCK:
            continue
        fixed, table = lanes.fixed[lane], _table(lanes, lane)
        if play[_ACTION] != _NO_ACTION:
            _move(table, lanes.paths[lane], play)
        if play[_STATUS] == _BEGUN or (play[_STATUS] == _MOVED and table.size[0] + room > len(table.rows)):
            start = lanes.by_arc[lane, _KNOWN][: fixed[_KNOWN_ARCS]]
            known = start if play[_STATUS] == _BEGUN else members(table.known[play[_ROW]])
            rollouts.clear(table)
            play[_ROW] = rollouts.row_after(table, as_int(0), known)
        if play[_STATUS] == _BEGUN:
            play[_ROUNDS_LEFT] = fixed[_HORIZON]
        for place in range(len(out)):
            out[place] = 0
        play[_STATUS], play[_SLOTS], play[_GREEDY_LOSS] = _READY, 0, 0
        if play[_ROUNDS_LEFT]:
            given, paths = _solver_input(lanes, lane), lanes.paths[lane]
            play[_STATUS] = _observe(given, table, lanes.scale[lane], play, paths, view, out)


class _Facts(NamedTuple):
    """What a lane needs to know of a game, beside the instance's arrays."""

    fixed: Ints
    scale: float


class Batch(OwnsItsArrays):
    """A step is ``play`` for the lanes that move, ``load`` for those that begin a game, and ``advance``."""

    def __init__(self, count: int, slots: int, depth: int, gain: bool, solving: SolverOptions) -> None:
        self._slots, self._depth, self._gain, self._solving, self._room = slots, depth, gain, solving, 0
        self._view: _View = slots, paths_considered(slots), depth, gain
        self._facts: weakref.WeakKeyDictionary[Instance, dict[Rules, _Facts | None]] = (
            weakref.WeakKeyDictionary()
        )
        self._loaded: list[tuple[Instance, Rules] | Game | None] = [None] * count

        def zeros(*shape: int, dtype: Any = np.int64) -> NDArray[Any]:
            return np.zeros((count, *shape), dtype)

        self.lanes = Lanes(
            zeros(_KNOWN + 1, 0), zeros(_FROM_SOURCE + 1, 0), zeros(0, dtype=bool), zeros(_HORIZON + 1),
            zeros(dtype=float), zeros(_SLOTS + 1), zeros(0), zeros(0, 0), zeros(0, 0, dtype=np.uint8),
            zeros(0), zeros(0), zeros(1), zeros(slots * row_width(depth) + _STATE_WIDTH, dtype=np.float32),
        )  # fmt: skip
        self.lanes.play[:, _ACTION] = _NO_ACTION

    def __getstate__(self) -> dict[str, Any]:
        return super().__getstate__() | {"_facts": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._facts = weakref.WeakKeyDictionary()

    def play(self, actions: dict[int, int]) -> None:
        """Legal ones, by lane."""
        lanes = list(actions)
        self.lanes.play[lanes, _ACTION], self.lanes.play[lanes, _STATUS] = list(actions.values()), _MOVED

    def slots(self) -> list[int]:
        """How many candidates each lane shows."""
        return self.lanes.play[:, _SLOTS].tolist()

    def outcomes(self) -> list[list[int]]:
        """In ticks: each lane's last cost, and with ``gain`` the greedy evader's loss from there."""
        return self.lanes.play[:, [_PAID, _GREEDY_LOSS]].T.tolist()

    def load(self, lane: int, instance: Instance, rules: Rules) -> float | None:
        """Returns the game's scale; or None, and loads nothing, if the kernels do not play this game."""
        by_rules = self._facts.get(instance) or self._facts.setdefault(instance, {})
        if rules not in by_rules:
            by_rules[rules] = self._facts_of(Game(instance, rules, self._solving))
        if (facts := by_rules[rules]) is None:
            return None
        lanes, graph, n, m = (
            self.lanes,
            instance.graph,
            len(instance.graph.from_source),
            len(instance.graph.tail),
        )
        lanes.by_arc[lane, :_KNOWN, :m] = (
            graph.tail, graph.head, graph.cost, graph.in_arcs, graph.out_arcs, instance.observed_ticks
        )  # fmt: skip
        lanes.by_arc[lane, _KNOWN, : len(instance.known)] = instance.known
        lanes.by_node[lane, :_FROM_SOURCE, : n + 1] = graph.in_start, graph.out_start
        lanes.by_node[lane, _FROM_SOURCE, :n] = graph.from_source
        lanes.protected[lane, :m] = instance.network.protected
        lanes.fixed[lane], lanes.scale[lane], lanes.play[lane, _STATUS] = facts.fixed, facts.scale, _BEGUN
        self._loaded[lane] = instance, rules
        return facts.scale

    def _facts_of(self, game: Game) -> _Facts | None:
        """This also makes room for the game."""
        instance, given, (numbers, bits) = game.instance, game.solver_input, rollouts.row_shape(game)
        room = rollouts.rows_needed(self._slots, min(self._depth, game.horizon)) + self._gain * game.horizon
        fits = (
            2 * room * (8 * numbers + bits) <= _MOST_LANE_BYTES and len(game.graph.from_source) <= MOST_NODES
        )
        if not (fits and rollouts.is_compiled(game) and instance.evader_sees == "all"):
            return None
        n, m, self._room = len(game.graph.from_source), len(game.graph.tail), max(self._room, room)
        rows = 4 * self._room
        self._widen(
            by_arc=(m,), by_node=(n + 1,), protected=(m,), paths=(self._slots * (n + 1),),
            rows=(rows, numbers), known=(rows, bits), by_hash=(2 * rows,), by_block=(rows,),
        )  # fmt: skip
        fixed = n, m, len(instance.known), game.graph.source, game.graph.target, given.budget, given.tie_rule
        return _Facts(np.array([*fixed, game.cutoff, game.horizon]), game_scale(game))

    def _widen(self, **least_shapes: tuple[int, ...]) -> None:
        """Games keep their rows. A longer ``by_hash`` loses track of some, which are then solved again."""
        for name, least in least_shapes.items():
            array = getattr(self.lanes, name)
            lacking = [
                max(wanted - size, 0) for wanted, size in zip(least, array.shape[-len(least) :], strict=True)
            ]
            if any(lacking):
                padding = [(0, 0)] * (array.ndim - len(least)) + [(0, more) for more in lacking]
                self.lanes = self.lanes._replace(**{name: np.pad(array, padding)})

    def advance(self) -> list[int]:
        """Returns the lanes that are _STUCK, whose candidates the kernel could not list."""
        lanes, status = self.lanes, self.lanes.play[:, _STATUS]
        while True:
            _advance(lanes, self._view, self._room)
            if not status.any():
                return []
            if not (unsolved := np.flatnonzero(status == _UNSOLVED).tolist()):
                stuck = np.flatnonzero(status).tolist()
                status[:] = _READY
                return stuck
            for lane in unsolved:
                rollouts.answer_open_rows(self._game(lane), _table.py_func(lanes, lane))  # type: ignore[attr-defined]

    def _game(self, lane: int) -> Game:
        game = self._loaded[lane]
        if not isinstance(game, Game):
            assert game is not None
            game = self._loaded[lane] = Game(*game, self._solving)
        return game
