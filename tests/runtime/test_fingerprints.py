import importlib

import pytest

from interdiction_gym.runtime.fingerprints import code_digest


@pytest.mark.parametrize(
    ("folder", "followed"), [("site-packages", False), ("dist-packages", False), ("project", True)]
)
def test_a_digest_follows_the_users_code_but_no_library_wherever_installed(
    tmp_path, monkeypatch, folder, followed
):
    """Following a library as large as torch would never end."""
    (tmp_path / folder).mkdir()
    (tmp_path / folder / f"in_{folder[:4]}.py").write_text("def rank():\n    return 1\n")
    monkeypatch.syspath_prepend(tmp_path / folder)
    rank = importlib.import_module(f"in_{folder[:4]}").rank
    before = code_digest(lambda: rank())
    rank.__code__ = (lambda: 2).__code__
    assert (code_digest(lambda: rank()) != before) == followed
