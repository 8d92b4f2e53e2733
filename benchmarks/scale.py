"""City-sized networks, and one ten times as large."""

import tempfile
from pathlib import Path

import numpy as np

import interdiction_gym as ig
from benchmarks.measuring import Section, in_fresh_process, peak_memory, road_network, table, timed
from interdiction_gym.networks.generators.spatial import grid


def load_and_play(file: str, source: int, target: int, evader: str) -> dict[str, float]:
    small = ig.Setting(network=road_network("SiouxFalls"), budget=1).instance("test", 0, 0)
    for warming in (evader, "random"):  # a small greedy game does not load the general search
        ig.play(small, warming)
    idle = peak_memory()
    network, loading = timed(ig.load_network, file)
    instance, drawing = timed(
        lambda: ig.Setting(network=network, source=source, target=target, budget=2).instance("test", 0, 0)
    )
    episode, playing = timed(ig.play, instance, evader)
    route = min(len(played.path) for played in episode.rounds)
    return {
        "arcs": network.arc_count,
        "route": route,
        "load": loading,
        "game": drawing + playing,
        "idle": idle,
    }


def _grid_file(folder: Path, nodes: int) -> tuple[str, int, int]:
    """The endpoints lie a quarter of the way in from two opposite corners, so the route grows too."""
    network, side = grid(np.random.default_rng(0), nodes), round(nodes**0.5)
    rows = np.column_stack([network.tail, network.head, network.cost])
    np.savetxt(folder / f"{nodes}.csv", rows, "%d", ",", header="tail,head,cost", comments="")
    return str(folder / f"{nodes}.csv"), side // 4 * (side + 1), 3 * side // 4 * (side + 1)


def large_networks(_: int) -> str:
    city = road_network("Philadelphia"), 7337, 3430
    runs = {
        f"Philadelphia, `{name}`": in_fresh_process(load_and_play, *city, name)
        for name in ("greedy", "algorithm1", "pretrained")
    }
    with tempfile.TemporaryDirectory() as folder:
        for side in (72, 228):
            runs[f"Grid of side {side}, `greedy`"] = in_fresh_process(
                load_and_play, *_grid_file(Path(folder), side**2), "greedy"
            )
    rows = [
        [
            name,
            f"{run['arcs']:,}",
            run["route"],
            f"{run['load']:.2f} s",
            f"{run['game']:.2f} s",
            f"{peak} MB",
            f"{peak - run['idle']} MB",
        ]
        for name, (run, peak) in runs.items()
    ]
    return table(
        ["Game", "Arcs", "Fewest arcs walked", "Loading", "Drawing and playing", "Peak memory", "Above idle"],
        rows,
    )


SECTIONS: dict[str, Section] = {"large-networks": large_networks}
