"""What a search leaves behind when it is stopped."""

import gc
import threading
import time
import weakref
from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

import hausp
from hausp.jit import loader
from hausp.jit.loader import Kernel
from hausp.kernels.layout import Filters
from hausp.registry import MINERS
from hausp.search.goal import Goal
from hausp.search.run import Budget, InOrder, Search
from hausp.search.surplus import SurplusCursor
from naive import spmf
from samples import EXPLOSIVE

STOPS = [hausp.LimitError, KeyboardInterrupt]


@pytest.fixture
def endless(save):
    """Makes a search that has 2**60 patterns to find."""
    database = hausp.read(save(spmf(EXPLOSIVE)))
    goal = Goal(Fraction(1), Filters(1, 1, 60, np.empty(0, np.int64)))
    return lambda budget: Search(database, MINERS["surplus"], goal, budget)


def stopping(when, stop):
    def progress(*_):
        if when.is_set():
            raise stop("stopped")

    return Budget(progress=progress)


def join_workers():
    for thread in threading.enumerate():
        if thread.name.startswith("hausp"):
            thread.join()


@pytest.mark.parametrize("stop", STOPS)
def test_a_thread_that_outlives_the_search_writes_nothing(endless, monkeypatch, stop):
    holding, released, written, put = threading.Event(), threading.Event(), [], InOrder.put

    def put_late(*arguments, **options):
        holding.set()
        released.wait()
        put(*arguments, **options)

    monkeypatch.setattr(InOrder, "put", put_late)
    with pytest.raises(stop):
        endless(stopping(holding, stop)).run(written.append)
    released.set()
    join_workers()
    assert not written


@pytest.mark.parametrize("stop", STOPS)
def test_a_batch_that_is_being_written_ends_before_the_search(endless, stop):
    writing, raised, events = threading.Event(), threading.Event(), []

    def slow_sink(_):
        writing.set()
        raised.wait(0.3)
        events.append("written")

    with pytest.raises(stop):
        endless(stopping(writing, stop)).run(slow_sink)
    events.append("raised")
    raised.set()
    join_workers()
    assert events[-2:] == ["written", "raised"]


@pytest.mark.parametrize("threads", [1, 3])
def test_a_limit_frees_the_search_without_the_garbage_collector(endless, threads):
    search = endless(Budget(threads, max_patterns=100))
    alive = weakref.ref(search)
    gc.disable()
    try:
        with pytest.raises(hausp.LimitError):
            search.run(lambda _: None)
        join_workers()
        del search
        assert alive() is None
    finally:
        gc.enable()


def test_the_timeout_does_not_count_compiling(save, monkeypatch):
    """Here loading a kernel seems to take an hour, during which the search is watched."""
    path, load, hours, monotonic = save("1[1] -1 2[3] -1 -2"), Kernel._load, [], time.monotonic

    def slow_load(*arguments):
        hours.append(3600)
        time.sleep(0.25)
        return load(*arguments)

    monkeypatch.setattr(loader, "time", SimpleNamespace(monotonic=lambda: monotonic() + sum(hours)))
    monkeypatch.setattr(loader, "_loading", loader._loading)
    monkeypatch.setattr(Kernel, "_load", slow_load)
    monkeypatch.setattr(SurplusCursor.kernel, "_loaded", {})
    assert len(hausp.mine(path, "1%", timeout=600)) == 3
    assert hours
