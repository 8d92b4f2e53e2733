from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def real_networks():
    """The folder of public road networks, which may not be copied into the project."""
    folder = Path(__file__).parents[2] / "shared" / "networks"
    if not folder.is_dir():
        pytest.skip("the public networks are not in ../shared/networks")
    return folder
