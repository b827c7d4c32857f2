"""The wheel, installed in an empty environment away from the checkout."""

import os
import sys

import pytest

from naive import spmf
from samples import ROOT, WORKED_EXAMPLE, run

TINY_FIGURES = {"runtime", "memory", "candidates", "size", "threads", "kernels", "gap", "top_k"}


@pytest.mark.slow
def test_the_wheel_works_from_a_read_only_path_with_spaces(request, folder, save):
    if not request.config.getoption("--with-wheel"):
        pytest.skip("installs packages; pass --with-wheel")
    home, work = folder / "an environment", folder / "my experiment"

    def call(program, *arguments, **options):
        done = run([program], *arguments, **options)
        assert done.returncode == 0, done.stderr
        return done.stdout

    call(sys.executable, "-m", "build", "--outdir", "dist", ROOT)
    call(sys.executable, "-m", "venv", home)
    [wheel] = folder.glob("dist/*.whl")
    call(home / "bin/pip", "install", "-q", "-c", ROOT / "requirements.lock", wheel)
    assert len(list(home.glob("lib/*/site-packages/hausp*/py.typed"))) == 2

    def installed():
        return {path: path.stat().st_mtime_ns for path in home.rglob("*") if path.is_file()}

    call("chmod", "-R", "a-w", home)
    try:
        before = installed()
        env = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}  # Root would write despite the mode.
        found = call(home / "bin/hausp", "mine", save(spmf(WORKED_EXAMPLE)), "--xi", "12%", env=env)
        assert len(found.splitlines()) == 11
        call(home / "bin/hausp-bench", "init", work, env=env)
        call(home / "bin/hausp-bench", "run", "--preset", "tiny", cwd=work, env=env)
        drawn = {figure.stem.removeprefix("tiny_") for figure in work.glob("figures/tiny/*.png")}
        assert drawn == TINY_FIGURES
        assert installed() == before
    finally:
        call("chmod", "-R", "u+w", home)
