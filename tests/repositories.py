"""Made-up git repositories, in the current folder."""

import subprocess

_SETTINGS = ("user.name=test", "user.email=test@example.org", "protocol.file.allow=always")


def git(*arguments):
    command = ["git", *(word for setting in _SETTINGS for word in ("-c", setting)), *arguments]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def commit_all(folder="."):
    """Returns the commit."""
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "change"]):
        git("-C", folder, *command)
    return git("-C", folder, "rev-parse", "HEAD")
