"""Networks from users' files and from networkx graphs."""

from interdiction_gym.networks.readers.graphs import from_networkx
from interdiction_gym.networks.readers.options import ReadOptions

__all__ = ["ReadOptions", "from_networkx"]
