"""What `hausp-bench run` says when the workflow has failed."""

import logging
import shutil
from argparse import Namespace

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from hausp_bench.commands.project import _Console, run


@pytest.fixture
def console(save, folder, monkeypatch):
    """One that has seen a job fail and leave an empty log."""
    monkeypatch.setattr("signal.signal", lambda *_: None)
    console, job = _Console(brief=True), {"rule_name": "measure", "rule_msg": "", "log": [save("")]}
    for event in (LogEvent.WORKFLOW_STARTED, LogEvent.JOB_ERROR):
        console.filter(logging.makeLogRecord({"event": event, "levelno": logging.ERROR, **job}))
    return console


def test_an_empty_log_is_not_pointed_to(console, capsys):
    assert console.explain(1) == 1
    assert capsys.readouterr().err.endswith("rule measure failed\n")


def test_a_full_disk_is_named_before_a_start_and_after_a_failure(console, folder, monkeypatch):
    usage = shutil.disk_usage(folder)._replace(free=0)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    with pytest.raises(OSError, match="disk is full; make room"):
        console.explain(1)
    with pytest.raises(OSError, match="disk is full; make room"):
        run(Namespace(preset="paper", rest=[], retry=False))
