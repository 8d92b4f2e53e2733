"""Pictures of a whole game, as files."""

from pathlib import Path

from interdiction_gym.errors import InputError
from interdiction_gym.game.episode import Episode
from interdiction_gym.rendering.frames import choose_rounds, current_frame, frames_of
from interdiction_gym.rendering.scene import scene_of
from interdiction_gym.runtime.files import StrPath, check_writable, write_file

_MOST_ROUNDS = {"png": 12, "svg": 12, "gif": 60}


def check_picture_path(path: StrPath, overwrite: bool = False) -> None:
    """Raise InputError now if ``save_picture`` would refuse this path, so that no game is played in vain."""
    if _kind(path) not in _MOST_ROUNDS:
        raise InputError(f"Cannot tell what kind of picture {path} is. End its name in .png, .svg or .gif.")
    check_writable(path, overwrite)


def save_picture(episode: Episode, path: StrPath, *, overwrite: bool = False) -> None:
    """Write a sheet of the rounds (.png, .svg) or an animation (.gif). The same game gives the same bytes.

    A sheet holds 12 rounds and an animation 60. Of a longer game they show the opening and then even steps
    to the end, and say so. Raises InputError for another suffix, or a file that exists.
    """
    check_picture_path(path, overwrite)
    scene = scene_of(episode)
    kind, played = _kind(path), len(episode.rounds)
    numbers = choose_rounds(played, _MOST_ROUNDS[kind])
    frames = [frame for frame in frames_of(episode) if frame.number in numbers] or [current_frame(episode)]

    from interdiction_gym.rendering import figures

    if kind == "gif":
        note = f"Showing {len(numbers)} of {played:,} rounds: the opening, then even steps to the last."
        content = figures.animation(scene, frames, note if len(numbers) < played else "")
    else:
        note = f"Showing {len(numbers)} of {played:,} rounds: {', '.join(map(str, numbers))}."
        content = figures.sheet(scene, frames, note if len(numbers) < played else "", kind)
    write_file(path, content, overwrite=overwrite)


def _kind(path: StrPath) -> str:
    return Path(path).suffix.lower().removeprefix(".")
