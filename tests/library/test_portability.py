"""What can be checked of Windows on any system."""

import re

from samples import ROOT

POSIX_ONLY = re.compile(r"(?m)^(?:import|from) (fcntl|grp|pty|pwd|resource|termios|tty)\b")


def test_the_library_and_its_tests_can_be_imported_without_posix_modules():
    files = [*ROOT.glob("miners/hausp/**/*.py"), *ROOT.glob("tests/library/**/*.py")]
    assert len(files) > 50
    assert [file.name for file in files if POSIX_ONLY.search(file.read_text("utf-8"))] == []
