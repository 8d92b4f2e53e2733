"""A round as lines of text. It has no colour codes, so it reads the same in a terminal and in a log."""

import numpy as np

from interdiction_gym.game.episode import Episode
from interdiction_gym.networks.network import Network
from interdiction_gym.networks.ticks import delays
from interdiction_gym.rendering.frames import Frame
from interdiction_gym.rendering.style import amount, headline, legs, plain

_MOST_ARCS, _MOST_COSTS = 20, 12


def describe(episode: Episode, frame: Frame) -> str:
    instance, network = episode.instance, episode.instance.network
    rows = {"known": f"{len(frame.known):,} of {network.arc_count:,} arcs"}
    if frame.doubted:
        rows["known"] += f", {len(frame.doubted):,} of them at upper costs"
    if protected := int(network.protected.sum()):
        rows["protected"] = f"{protected:,} of {network.arc_count:,} arcs"
    if frame.number:
        rows["blocked"] = _listing(network, frame.blocked)
        if instance.evader_sees == "adjacent":
            rows["unseen"] = _listing(network, frame.unseen)
        rows["walked"] = (
            _route(network, frame.walked) if frame.walked or not frame.cut_off else "no path is open"
        )
        if delayed := tuple(arc for arc in frame.walked if arc in frame.blocked):
            rows["delayed"] = (
                f"by {amount(delays(network)[list(delayed)].sum())} on {_listing(network, delayed)}"
            )
        rows["revealed"] = _listing(network, frame.revealed)
        if instance.detection < 1:
            news = (arc for arc in frame.walked if arc not in frame.known or arc in frame.doubted)
            missed = (arc for arc in news if arc not in frame.revealed)
            rows["missed"] = _listing(network, tuple(dict.fromkeys(missed)))
        if frame.forgotten:
            rows["forgotten"] = _listing(network, frame.forgotten)
    if frame.previous:
        rows["last path"] = _route(network, frame.previous)
    if episode.rounds:
        costs = ", ".join(amount(played.cost) for played in episode.rounds[-_MOST_COSTS:])
        rows["costs"] = f"..., {costs}" if len(episode.rounds) > _MOST_COSTS else costs
    lines = [headline(instance, frame.feedback), f"{frame.title}: {frame.score}"]
    return "\n".join(lines + [f"  {name:<10}{value}" for name, value in rows.items()]) + "\n"


def _step(network: Network, arc: int) -> str:
    """The arrow and the head. An id tells parallel arcs apart."""
    twins = np.count_nonzero((network.tail == network.tail[arc]) & (network.head == network.head[arc]))
    return f" {f'-[arc {arc}]->' if twins > 1 else '->'} {plain(network.ends(arc)[1])}"


def _listing(network: Network, arcs: tuple[int, ...]) -> str:
    names = ", ".join(_route(network, (arc,)) for arc in arcs[:_MOST_ARCS]) or "nothing"
    return names + (f" and {len(arcs) - _MOST_ARCS:,} more" if len(arcs) > _MOST_ARCS else "")


def _route(network: Network, path: tuple[int, ...]) -> str:
    if not path:
        return "nothing yet"
    return ", back to ".join(
        plain(network.ends(leg[0])[0]) + "".join(_step(network, arc) for arc in leg)
        for leg in legs(network, path)
    )
