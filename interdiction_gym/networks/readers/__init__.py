"""Networks from users' files and from Python objects.

``text`` decodes a file, ``formats`` hands it to a parser, and each parser returns ``links.Links``, as
``objects`` does for what is already in memory. ``roles`` says what each column means, and
``arcs.build_network`` applies the rules for costs, flags and direction that all forms share.
"""

from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.reading import Reading, from_networkx, load_network, read_network

__all__ = ["ReadOptions", "Reading", "from_networkx", "load_network", "read_network"]
