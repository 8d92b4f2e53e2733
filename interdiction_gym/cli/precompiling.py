"""``interdict compile``, which finds its work by rehearsing a small job of each kind.

A kernel is compiled for the types that it is called with. So the rehearsal is interpreted, each kernel notes
the calls that it has no code for, and workers compile those. A new kernel needs only a job here that reaches
it, and a test names any kernel that none does.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from interdiction_gym.cli.output import progress_bar, say
from interdiction_gym.errors import InputError
from interdiction_gym.runtime.workers import Workers

if TYPE_CHECKING:
    from interdiction_gym.solvers.kernels.cache import Signature
    from interdiction_gym.solvers.kernels.compiling import Kernel

_SMALL: dict[str, Any] = {"generator": "ba:nodes=10:links=3", "budget": 2, "horizon": 3}
_EVADERS = (
    "algorithm1",
    "disjoint",
    "beam:width=2",
    "exact",
    "pretrained",
    "pretrained:model=gate",
    "robust",
)
_ENVIRONMENTS: tuple[dict[str, Any], ...] = (
    {"look_ahead": True},
    {"candidate_rule": "varied"},
    {"action_mode": "arc"},
    {"view": "compact", "depth": 1},
)


def _play_games() -> None:
    from interdiction_gym.game.playing import play
    from interdiction_gym.networks.examples import example
    from interdiction_gym.networks.setting import Setting

    for evader in _EVADERS:
        play(example("example1"), evader)
    play(example("example1"), interdictor="pretrained")
    play(example("example1"), tie_rule="semi-oracle")
    play(Setting(**_SMALL, evader_sees="adjacent").instance("test", 0, 0), "sampled")


def _step_environments() -> None:
    import gymnasium

    for options in _ENVIRONMENTS:
        with gymnasium.make("interdiction/Evader-v0", candidates=4, **_SMALL, **options) as env:
            env.reset(seed=0)
            env.step(0)
    with gymnasium.make("interdiction/Interdictor-v0", **_SMALL) as env:
        env.reset(seed=0)
    envs = gymnasium.make_vec("interdiction/Evader-v0", 1, view="compact", depth=1, candidates=2, **_SMALL)
    envs.reset(seed=0)
    envs.step([0])


def _solve_at_length() -> None:
    from interdiction_gym.game.game import Game
    from interdiction_gym.networks.setting import Setting
    from interdiction_gym.solvers.graph import INFINITE
    from interdiction_gym.solvers.long_solve import LongSolve
    from interdiction_gym.solvers.outcome import Outcome
    from interdiction_gym.solvers.terms import length_step

    game = Game(Setting("israeli-wood:side=3", budget=2).instance("test", 0, 0))
    assert game.terms
    solve = LongSolve(game.solver_input, game.terms, game.bit_string(game.every_arc), math.inf, False, None)
    solve.run("search", Outcome(False, (), 0, INFINITE))
    length_step(game.graph.cost, game.terms.delay[0])  # for CP-SAT, which is slow to import


def rehearse() -> None:
    """Call every kernel that Python calls, with every set of types."""
    _play_games()
    _step_environments()
    _solve_at_length()


def _compile(call: "tuple[Kernel, Signature]") -> None:
    from interdiction_gym.solvers.kernels.cache import KernelCache

    KernelCache.announce = False
    call[0].compile(call[1])


def _precompile(workers: Workers, progress: Callable[[int, int], None]) -> int:
    """Returns how many kernels were missing."""
    from interdiction_gym.solvers.kernels.cache import NO_FOLDER
    from interdiction_gym.solvers.kernels.compiling import KERNELS, interpreter
    from interdiction_gym.solvers.kernels.interpreting import reach

    with interpreter.waiting(math.inf):
        rehearse()
    calls = [(kernel, types) for kernel in KERNELS.values() for types in kernel.missing]
    calls = [(kernel, types) for kernel, types in calls if not kernel.is_saved(types)]
    if not all(kernel.stats.cache_path for kernel, _ in calls):
        raise InputError(NO_FOLDER)
    calls.sort(key=lambda call: -len(reach(call[0].py_func)))  # the longest first
    with workers.start() as pool:
        progress(0, len(calls))
        for done, _ in enumerate(pool.map(_compile, calls), 1):
            progress(done, len(calls))
    if not all(kernel.is_saved(signature) for kernel, signature in calls):
        raise InputError("The kernels could not be saved. Make room on the disk, or set NUMBA_CACHE_DIR.")
    return len(calls)


def compile_kernels(jobs: Annotated[int, Option(help="Processes; 0 is one for each core.")] = 0) -> None:
    """Compile every kernel now, so that no later job waits."""
    with progress_bar("Kernels") as progress:
        count = _precompile(Workers(jobs), progress)
    say(f"Compiled {count} kernels." if count else "Every kernel is compiled already.")
