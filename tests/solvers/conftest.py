import pytest

import interdiction_gym as ig


@pytest.fixture(scope="session")
def hard():
    """No solver here proves this in hours."""
    drawn = ig.Setting("grid", params={"nodes": 2500}, budget=40, protect_ends=8).instance("test", 0, 0)
    known = tuple(range(drawn.network.arc_count))
    return ig.Instance(drawn.network, drawn.source, drawn.target, drawn.budget, 2, known)
