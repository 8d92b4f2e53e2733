"""Pictures and text views of a game. matplotlib is imported only when something is drawn."""

from interdiction_gym.rendering.frames import Frame, frames_of
from interdiction_gym.rendering.renderer import RENDER_FPS, RENDER_MODES, Renderer
from interdiction_gym.rendering.replay import replay_data
from interdiction_gym.rendering.saving import check_picture_path, save_picture
from interdiction_gym.rendering.scene import Scene, scene_of

__all__ = [
    "RENDER_FPS",
    "RENDER_MODES",
    "Frame",
    "Renderer",
    "Scene",
    "check_picture_path",
    "frames_of",
    "replay_data",
    "save_picture",
    "scene_of",
]
