"""Networks from users' files and from Python objects.

``reading`` takes a file through these steps:

1. ``decoding`` turns it into text, and ``foreign`` refuses by name the formats that are not read.
2. A parser in ``formats`` or ``tables`` returns ``links.Links``, as ``objects`` does for what is in memory.
3. ``nodes`` turns the spellings of the links' ends into nodes.
4. ``arcs`` builds the network, by rules that all forms share: ``columns`` says what each column means,
   ``values`` reads its cells, and ``directions`` finds which ways each link runs.
"""

from interdiction_gym.networks.readers.options import ReadOptions
from interdiction_gym.networks.readers.reading import Reading, from_networkx, load_network, read_network

__all__ = ["ReadOptions", "Reading", "from_networkx", "load_network", "read_network"]
