import os
from itertools import count
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ["HAUSP_OFFLINE"] = "1"
os.environ.pop("HAUSP_DATA", None)
# For pytest-timeout, if it is installed: a test that hangs fails, and shows where.
os.environ.setdefault("PYTEST_TIMEOUT", "1200")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=int(os.environ.get("HAUSP_EXAMPLES", 300)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def threads_for_any_size(monkeypatch):
    """Small inputs would never meet a second thread."""
    monkeypatch.setattr("hausp.search.run.SECONDS_ALONE", 0)
    monkeypatch.setattr("hausp.search.surplus.ENTRIES_FOR_A_THREAD", 1)
    monkeypatch.setattr("hausp.search.surplus.ENTRIES_FOR_AN_ITEM", 0)


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a new file, and returns its path."""
    numbers = count()

    def write(content, name=None):
        path = tmp_path / (name or f"input{next(numbers)}.txt")
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


@pytest.fixture
def shared():
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the real data files in ../shared")
    return folder


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty current folder; `save` writes there too."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


def pytest_addoption(parser):
    parser.addoption("--with-wheel", action="store_true", help="also build and install the wheel")
