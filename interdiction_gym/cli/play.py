"""``interdict play``."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from interdiction_gym.cli.flags import Drawing, Json, Overwrite, Playing, Reading, Seed, refuse, setting_of
from interdiction_gym.cli.output import notify, print_json, print_table, say
from interdiction_gym.errors import InputError

if TYPE_CHECKING:
    from interdiction_gym.networks.instance import Instance


def _route(game: "Instance", walk: tuple[int, ...]) -> str:
    from interdiction_gym.rendering.style import legs

    ends = game.network.ends
    parts = [
        " -> ".join(map(str, (game.source, *(ends(arc)[1] for arc in leg))))
        for leg in legs(game.network, walk)
    ]
    arrived = bool(walk) and ends(walk[-1])[1] == game.target
    return ", ".join(filter(None, [", back to ".join(parts), "" if arrived else "cut off"]))


def play(
    drawing: Drawing,
    reading: Reading,
    rules: Playing,
    instance: Annotated[str | None, Argument(help="An instance file, or example1 to example4.")] = None,
    evader: Annotated[
        str, Option(help="Such as beam, algorithm1:alpha=0.3:q=3 or a run's folder.")
    ] = "greedy",
    interdictor: Annotated[str, Option(help="greedy, oracle, random or a run's folder.")] = "greedy",
    seed: Seed = 0,
    save: Annotated[Path | None, Option(metavar="FILE", help="Write a PNG, SVG or GIF of the game.")] = None,
    overwrite: Overwrite = False,
    json: Json = False,
) -> None:
    """Play one game, and show its rounds."""
    from interdiction_gym.game import playing
    from interdiction_gym.networks.examples import find_instance

    if save is not None:
        from interdiction_gym.rendering import check_picture_path, save_picture

        check_picture_path(save, overwrite)
    if instance is not None:
        refuse(
            drawing | reading,
            "to an instance, which fixes the game. Leave it out, or give a network with --network",
        )
        game = find_instance(instance)
    elif drawing:
        game = setting_of(drawing, reading).instance("test", seed, 0)
    else:
        raise InputError("Say what to play: an instance file, example1, --generator NAME or --network FILE.")
    episode = playing.play(game, evader, interdictor, seed=seed, **rules)
    if save is not None:
        save_picture(episode, save, overwrite=overwrite)
        notify(f"Wrote {save}.")
    record, network = episode.as_dict(), game.network
    if json:
        print_json(record)
        return
    rows = [
        (
            number,
            ", ".join(map(network.arc_name, played.blocked)) or "nothing",
            _route(game, played.path),
            f"{played.cost:.12g}",
        )
        for number, played in enumerate(episode.rounds, 1)
    ]
    print_table(f"{game.name}: {evader} against {interdictor}", ("Round", "Blocked", "Path", "Cost"), rows)
    bound = (
        ""
        if episode.lower_bound is None
        else f", not proved optimal (lower bound {episode.lower_bound:.12g})"
    )
    if episode.clairvoyant:
        say("This evader is a clairvoyant yardstick: she was shown the whole state.")
    say(f"Loss {episode.loss:.12g}{', proved optimal' if episode.optimal else bound}.")
    if record["regret"] is not None:
        regret, stability = record["regret"], record["time_stability"]
        say(f"The interdictor's regret is {regret:.12g}, and his time stability is {stability} rounds.")
