"""Networks from users' files and from networkx graphs.

``text`` decodes a file, ``formats`` hands it to a parser, each parser returns ``links.Links``, and
``links.build_network`` applies the rules for costs, flags and direction that all formats share.
"""

from interdiction_gym.networks.readers.graphs import from_networkx
from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.reading import Reading, load_network, read_network

__all__ = ["ReadOptions", "Reading", "from_networkx", "load_network", "read_network"]
