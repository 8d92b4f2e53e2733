"""The built-in names. What they stand for is imported at first use."""

from interdiction_gym.registry import EVADERS, GENERATORS, INTERDICTORS

_BUILT_IN = {
    GENERATORS: {
        "layered": "networks.generators.families:layered",
        "uniform": "networks.generators.families:uniform",
        "ba": "networks.generators.families:ba",
        "grid": "networks.generators.spatial:grid",
        "geometric": "networks.generators.spatial:geometric",
        "3sat": "networks.generators.three_sat:three_sat",
        "israeli-wood": "networks.generators.spatial:israeli_wood",
    },
    EVADERS: {
        "greedy": "baselines.evaders:greedy",
        "random": "baselines.evaders:random",
        "algorithm1": "baselines.evaders:Algorithm1",
        "disjoint": "baselines.evaders:Disjoint",
        "rollout": "baselines.beam:Rollout",
        "beam": "baselines.beam:Beam",
        "exact": "baselines.exact:Exact",
        "pretrained": "agents.shipped:Pretrained",
        "guided": "agents.shipped:Guided",
        "adaptive": "baselines.adaptive:Adaptive",
        "robust": "agents.shipped:Robust",
        "pretrained-v1": "agents.shipped:PretrainedV1",
        "pretrained-v2": "agents.shipped:Pretrained",
        "guided-v1": "agents.guided_v1:GuidedV1",
        "guided-v2": "agents.shipped:GuidedV2",
        "guided-v3": "agents.shipped:Guided",
        "robust-v1": "agents.shipped:Robust",
        "sampled": "baselines.sampled:Sampled",
        "clairvoyant": "game.players:Clairvoyant",
    },
    INTERDICTORS: {
        "greedy": "baselines.interdictors:greedy",
        "oracle": "baselines.interdictors:Oracle",
        "random": "baselines.interdictors:random",
        "gate": "baselines.interdictors:Gate",
        "frequent": "baselines.interdictors:Frequent",
        "shuffled": "baselines.interdictors:shuffled",
        "pretrained": "agents.shipped:PretrainedInterdictor",
        "pretrained-v1": "agents.shipped:PretrainedInterdictor",
    },
}


# The version that each learned player's bare name stands for. Results record it.
_CURRENT_VERSIONS = {
    EVADERS: {"pretrained": "pretrained-v2", "guided": "guided-v3", "robust": "robust-v1"},
    INTERDICTORS: {"pretrained": "pretrained-v1"},
}


def declare_built_ins() -> None:
    for registry, versions in _CURRENT_VERSIONS.items():
        registry.versions, registry.run_loader = versions, "interdiction_gym.agents.loading:load_player"
    for registry, paths in _BUILT_IN.items():
        for name, path in paths.items():
            registry.declare(name, f"interdiction_gym.{path}")
