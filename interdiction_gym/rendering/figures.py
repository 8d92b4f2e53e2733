"""Whole pictures: a heading, panels, a key and notes. No figure here is known to pyplot."""

import io
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from numpy.typing import NDArray
from PIL import Image
from scipy.spatial import KDTree

from interdiction_gym.rendering.frames import Frame
from interdiction_gym.rendering.panel import BLOCKED_MARK, PROTECTED_MARK, UNSEEN_MARK, Panel, line_style
from interdiction_gym.rendering.scene import Scene
from interdiction_gym.rendering.style import BANDS, FAINT_INK, INK, STATUSES, block_word, headline

# Inches. A still is 960 by 640 pixels whatever the instance, so that stills can make one video.
_STILL, _DPI = (9.6, 6.4), 100
_HEADING, _CAPTION, _KEY, _NOTE, _GUTTER = 0.45, 0.36, 0.42, 0.22, 0.25
_STYLE = {"text.parse_math": False, "svg.fonttype": "none", "svg.hashsalt": "interdiction-gym"}


class Wording(NamedTuple):
    heading: str
    key: Mapping[str, str]  # the label of each status and band that the key shows


@contextmanager
def own_style() -> Iterator[None]:
    """The user's matplotlib settings neither change a picture nor are changed by it."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # A name in a script that the font lacks is drawn as boxes, which says as much as the warning.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def still(scene: Scene, frame: Frame, note: str = "") -> NDArray[np.uint8]:
    """[640, 960, 3]."""
    with own_style():
        canvas = FigureCanvasAgg(_figure(scene, [frame], 1, _STILL, [scene.note, note]))
        canvas.draw()
        return np.array(canvas.buffer_rgba())[..., :3].copy()


def sheet(
    scene: Scene, frames: Sequence[Frame], note: str, kind: str, wording: Wording | None = None
) -> bytes:
    """The frames in a grid, as ``png`` or ``svg``."""
    across, up = scene.box[1] - scene.box[0]
    count, notes = len(frames), [text for text in (scene.note, note) if text]
    columns = 2 if count == 4 else min(count, 3 if across > 1.2 * up else 4)
    width = max(_STILL[0] / columns, 6.0 if across > 1.2 * up else 4.6)
    height = min((width - 2 * _GUTTER) * up / across, 5.4) + _CAPTION + _GUTTER
    size = columns * width, math.ceil(count / columns) * height + _HEADING + _KEY + _NOTE * len(notes)
    with own_style():
        return encoded(_figure(scene, frames, columns, size, notes, wording), kind)


def encoded(figure: Figure, kind: str) -> bytes:
    """As ``png`` or ``svg``. The same figure gives the same bytes."""
    stream = io.BytesIO()
    unstamped = {"Date": None, "Creator": None} if kind == "svg" else {"Software": None}
    figure.savefig(stream, format=kind, dpi=130, metadata=unstamped)
    if kind == "png":
        # A picture has few colours, so a palette makes its file a third of the size.
        picture, stream = _paletted(Image.open(stream).convert("RGB")), io.BytesIO()
        picture.save(stream, "PNG")
    return stream.getvalue()


def animation(scene: Scene, frames: Sequence[Frame], note: str) -> bytes:
    """A GIF that rests on its last frame before it starts again."""
    first, *rest = (_paletted(Image.fromarray(still(scene, frame, note))) for frame in frames)
    stream, pauses = io.BytesIO(), [1200] * len(rest) + [3000]
    first.save(stream, "GIF", save_all=True, append_images=rest, duration=pauses if rest else 0, loop=0)
    return stream.getvalue()


def _paletted(picture: Image.Image) -> Image.Image:
    """In the palette's colours and their blends. All frames get the same table, so none flickers."""
    colours = [INK, *(stroke.colour for stroke in (STATUSES | BANDS).values() if stroke.colour != INK)]
    inks = np.array([list(bytes.fromhex(colour[1:])) for colour in colours])
    shades = [np.linspace(ink, (255, 255, 255), 16) for ink in inks]
    shades += [np.linspace(ink, other, 6) for i, ink in enumerate(inks) for other in inks[:i]]
    table = np.unique(np.vstack([*shades, np.linspace((0, 0, 0), (255, 255, 255), 32)]).round(), axis=0)
    # Pillow's own matching is approximate, and turns white paper grey.
    pixels = np.asarray(picture).astype(np.int32) @ np.array([1 << 16, 1 << 8, 1], np.int32)
    inked = pixels != 0xFFFFFF
    present, which = np.unique(pixels[inked], return_inverse=True)
    entries = np.full(pixels.shape, len(table) - 1, np.uint8)  # white sorts last
    entries[inked] = KDTree(table).query(present[:, None] >> np.array([16, 8, 0]) & 255)[1][which]
    result = Image.fromarray(entries)
    result.putpalette(table.astype(np.uint8).tobytes())
    return result


def _game_wording(scene: Scene, frames: Sequence[Frame]) -> Wording:
    key = {name: stroke.label for name, stroke in (STATUSES | {"revealed": BANDS["revealed"]}).items()}
    if any(frame.previous for frame in frames):
        key["previous"] = BANDS["previous"].label
    heading = headline(scene.instance, frames[0].feedback)
    return Wording(heading, key | {"blocked": block_word(scene.instance.network)})


def _figure(
    scene: Scene,
    frames: Sequence[Frame],
    columns: int,
    size: tuple[float, float],
    notes: Sequence[str],
    wording: Wording | None = None,
) -> Figure:
    heading, key = wording or _game_wording(scene, frames)
    figure, notes = Figure(size, _DPI), [note for note in notes if note]
    inches: dict[str, Any] = {"transform": figure.dpi_scale_trans, "va": "baseline"}
    figure.text(_GUTTER, size[1] - 0.3, heading, size=11, color=FAINT_INK, **inches)
    for line, note in enumerate(reversed(notes)):
        figure.text(size[0] / 2, 0.1 + line * _NOTE, note, size=9, color=FAINT_INK, ha="center", **inches)
    _key(figure, scene, key, (_NOTE * len(notes) + _KEY / 2) / size[1])
    width = size[0] / columns
    height = (size[1] - _HEADING - _KEY - _NOTE * len(notes)) / math.ceil(len(frames) / columns)
    for index, frame in enumerate(frames):
        left, top = index % columns * width + _GUTTER, size[1] - _HEADING - index // columns * height
        right, rule = left + width - 2 * _GUTTER, top - _CAPTION + 0.06
        figure.text(left, rule + 0.07, frame.title, size=11.5, weight="bold", color=INK, **inches)
        figure.text(right, rule + 0.07, frame.score, size=10.5, color=INK, ha="right", **inches)
        figure.add_artist(
            Line2D([left, right], [rule, rule], lw=0.6, color=INK, transform=inches["transform"])
        )
        _panel(figure, scene, np.array([[left, top - height + _GUTTER], [right, top - _CAPTION]])).draw(frame)
    return figure


def _panel(figure: Figure, scene: Scene, room: NDArray[np.float64]) -> Panel:
    """The largest panel of the scene's shape between two corners, which are in inches."""
    span = scene.box[1] - scene.box[0]
    scale = float(((room[1] - room[0]) / span).min())
    left, bottom = (room.mean(axis=0) - scale * span / 2) / figure.get_size_inches()
    width, height = scale * span / figure.get_size_inches()
    axes = figure.add_axes((left, bottom, width, height), xlim=scene.box[:, 0], ylim=scene.box[:, 1])
    axes.set_axis_off()
    return Panel(axes, scene, 72 * scale)


def _key(figure: Figure, scene: Scene, labels: Mapping[str, str], height: float) -> None:
    entries: dict[str, Any] = {}
    for name, label in labels.items():
        stroke = (STATUSES | BANDS)[name]
        mark: dict[str, Any] = BLOCKED_MARK | {"markersize": 10} if name == "blocked" else {}
        line = Line2D([], [], lw=stroke.width, ls=line_style(stroke), color=stroke.colour, **mark)
        line.set_solid_capstyle("butt")
        entries[label] = (line, entries[labels["walked"]]) if name == "revealed" else line
    if scene.instance.evader_sees == "adjacent":
        entries["block that she did not see"] = Line2D([], [], linestyle="none", markersize=10, **UNSEEN_MARK)
    if scene.instance.network.protected.any():
        entries["protected"] = Line2D([], [], linestyle="none", markersize=5, **PROTECTED_MARK)
    figure.legend(
        entries.values(),
        entries.keys(),
        loc="center",
        bbox_to_anchor=(0.5, height),
        ncols=len(entries),
        frameon=False,
        fontsize=min(figure.get_figwidth(), 13) * min(1, 5.2 / len(entries)),
        columnspacing=1.3,
        handlelength=2.4,
        handletextpad=0.5,
    )
