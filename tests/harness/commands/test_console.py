"""What `hausp-bench run` says when the workflow has failed."""

import logging
import shutil

import pytest
from snakemake_interface_logger_plugins.common import LogEvent

from hausp_bench.commands.project import _Console


@pytest.mark.parametrize(("free", "said"), [(0, "is full; make room"), (2**40, "measure failed\n")])
def test_an_empty_log_is_not_pointed_to(save, folder, monkeypatch, capsys, free, said):
    usage = shutil.disk_usage(folder)._replace(free=free)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: usage)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    console, job = _Console(brief=True), {"rule_name": "measure", "rule_msg": "", "log": [save("")]}
    for event in (LogEvent.WORKFLOW_STARTED, LogEvent.JOB_ERROR):
        console.filter(logging.makeLogRecord({"event": event, "levelno": logging.ERROR, **job}))
    assert console.explain(1) == 1
    assert said in capsys.readouterr().err
