"""The built-in names. What they stand for is imported at first use."""

from interdiction_gym.registry import EVADERS, GENERATORS, INTERDICTORS

RUN_LOADER = "interdiction_gym.agents.learned"  # its load_player turns a training run's folder into a player

_BUILT_IN = {
    GENERATORS: {
        "layered": "networks.generators.layered:layered",
        "uniform": "networks.generators.uniform:uniform",
        "ba": "networks.generators.barabasi_albert:ba",
        "grid": "networks.generators.grid:grid",
        "geometric": "networks.generators.geometric:geometric",
        "3sat": "networks.generators.three_sat:three_sat",
        "israeli-wood": "networks.generators.israeli_wood:israeli_wood",
    },
    EVADERS: {
        "greedy": "baselines.simple:greedy",
        "random": "baselines.simple:random",
        "algorithm1": "baselines.algorithm1:Algorithm1",
        "disjoint": "baselines.disjoint:Disjoint",
        "rollout": "baselines.beam:Rollout",
        "beam": "baselines.beam:Beam",
        "exact": "baselines.exact:Exact",
        "pretrained": "agents.learned:Pretrained",
        "guided": "agents.guided:Guided",
    },
    INTERDICTORS: {
        "greedy": "baselines.interdictors:greedy",
        "oracle": "baselines.interdictors:Oracle",
        "random": "baselines.interdictors:random",
    },
}


def declare_built_ins() -> None:
    for registry, paths in _BUILT_IN.items():
        for name, path in paths.items():
            registry.declare(name, f"interdiction_gym.{path}")
