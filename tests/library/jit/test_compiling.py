"""How kernels are compiled, cached and replaced by plain numba, tried on two tiny ones."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numba
import platformdirs
import pytest

import hausp
from hausp.jit import cache
from samples import ROOT

KERNELS = Path(hausp.__file__).parent / "kernels"
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX")

TINY = {
    "step": """
from hausp.jit.compiler import inline
from hausp.jit.intrinsics import prefetch, trailing_zeros, word_at

@inline
def step(text, at):
    prefetch(text, at)
    return word_at(text, at) + trailing_zeros(word_at(text, at))
""",
    "tiny": """
from hausp.jit.compiler import kernel
from hausp.kernels.step import step

@kernel
def first(text, at):
    return step(text, at)

@kernel
def second(text, at):
    return text[at]

@kernel
def faulty(text, at):
    return text.no_such_field
""",
}
START = """
import os, sys, warnings
import numpy as np
from hausp.jit.loader import Kernel
warnings.simplefilter("always")
if "TELL" in os.environ:
    from hausp.jit import standalone
    def telling(module, name, *rest, compile_it=standalone.object_code):
        print("made", name, file=sys.stderr, flush=True)
        return compile_it(module, name, *rest)
    standalone.object_code = telling
text = np.array([0, 8, 0, 0, 0, 0, 0, 0, 255], np.uint8)
first, second, faulty = (Kernel("hausp.kernels.tiny", n) for n in ("first", "second", "faulty"))
"""
BOTH = "print(first(text, 1), second(text, np.uint32(1)))"
ONE_LINE = "hausp: compiling for this machine (once; it takes some seconds)\n"
ANSWER = f"{8 - 2**56 + 3} 8\n"


class Copy:
    """A copy of the library with the tiny kernels in it, and an empty cache."""

    def __init__(self, folder):
        self.kernels, self.cache, self.temp = (folder / n for n in ("hausp/kernels", "c", "t"))
        shutil.copytree(KERNELS.parent, self.kernels.parent)
        self.temp.mkdir()
        for name, text in TINY.items():
            (self.kernels / f"{name}.py").write_text(text)
        self.env = {k: v for k, v in os.environ.items() if not k.startswith(("NUMBA_", "HAUSP_"))}
        self.env |= {"PYTHONPATH": folder, "HAUSP_CACHE": self.cache, "TMPDIR": self.temp}

    def start(self, code=BOTH, before="", **env):
        command = [sys.executable, "-P", "-c", "\n".join([before, START, code])]
        env = {name: str(value) for name, value in (self.env | env).items()}
        pipe = subprocess.PIPE
        return subprocess.Popen(command, env=env, stdout=pipe, stderr=pipe, text=True)

    def run(self, code=BOTH, before="", answer=ANSWER, **env):
        """Checks what the program prints, and returns its messages."""
        printed, messages = self.start(code, before, **env).communicate()
        assert printed == answer, messages
        return messages

    def edit(self, module, old, new):
        path = self.kernels / f"{module}.py"
        path.write_text(path.read_text().replace(old, new))


def compiled(messages):
    """The kernels that a program which was run with `TELL` compiled itself."""
    return re.findall(r"made (\w+)", messages)


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path)


@pytest.mark.slow
def test_processes_that_start_together_compile_once(copy):
    outputs = [process.communicate() for process in [copy.start(TELL=1) for _ in range(3)]]
    assert [printed for printed, _ in outputs] == [ANSWER] * 3
    assert sorted(line for _, messages in outputs for line in compiled(messages)) == [
        "first",
        "second",
    ]
    assert copy.run(BOTH + "; print('numba' in sys.modules)", answer=ANSWER + "False\n") == ""


@pytest.mark.slow
def test_compiling_ahead_leaves_a_measurement_nothing_to_compile(copy):
    ahead = "from hausp.warming import compile_ahead; compile_ahead(['surplus'])"
    assert copy.run(ahead, answer="", HAUSP_PLAIN=1) == ""
    assert copy.run(ahead, answer="") == ONE_LINE
    assert copy.run(ahead, answer="") == ""
    words = ["mine", str(ROOT / "examples/worked-example.txt"), "--xi=12%", "-q"]
    words += ["-o", os.devnull, "--stats", os.devnull]
    assert copy.run(f"import hausp.cli; sys.argv[1:] = {words}; hausp.cli.main()", answer="") == ""


@pytest.mark.slow
def test_another_process_compiles_the_search_while_this_one_compiles_the_reader(copy):
    code = f"""
import hausp, hausp.warming as warming, psutil
warming.available_cores = lambda: 2
expect = warming.Compilers.expect
def once_it_is_done(compilers, database):  # Else, on a busy machine, this one might be first.
    assert [process.wait() for process in compilers._started] == [0]
    expect(compilers, database)
warming.Compilers.expect = once_it_is_done
result = hausp.mine({str(ROOT / "examples/worked-example.txt")!r}, "12%")
print(len(result), psutil.Process().children())
"""
    messages = copy.run(code, answer="11 []\n", TELL=1)
    assert "parse_spmf" in compiled(messages)
    assert not {"surplus_search", "engine_search", "spell_patterns"} & set(compiled(messages))
    assert [line for line in messages.splitlines(True) if "made" not in line] == [ONE_LINE]


@pytest.mark.slow
def test_numba_still_works_for_the_caller(copy):
    own = "; import numba; print(numba.njit(lambda a: max(a.sum(), 1))(np.ones(3)))"
    copy.run(BOTH + own, answer=ANSWER + "3.0\n")


@pytest.mark.slow
def test_only_an_edit_of_what_a_kernel_uses_compiles_it_again(copy):
    copy.run()
    copy.edit("surplus/search", "def ", "def  ")
    assert copy.run() == ""
    copy.edit("step", "+ trailing", "+ 0 * trailing")
    copy.run(answer=f"{8 - 2**56} 8\n")


def test_a_kernel_depends_only_on_files_that_its_name_covers():
    for path in [
        *KERNELS.rglob("*.py"),
        *KERNELS.parent.glob("jit/*.py"),
        *KERNELS.parent.glob("spmf/*.py"),
        KERNELS.parent / "results/spmf_lines.py",
    ]:
        imported = set()
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                whole = not cache._file(node.module).is_file()
                imported |= {
                    f"{node.module}.{n.name}" if whole else node.module for n in node.names
                }
        ours = {name for name in imported if name.startswith("hausp")}
        covered = set(
            cache.sources_of(".".join(path.relative_to(KERNELS.parents[1]).with_suffix("").parts))
        )
        assert ours <= covered | {"hausp.errors", "hausp.files"}, path


def test_the_name_covers_numba_and_its_settings(monkeypatch, folder):
    def name():
        cache._toolchain.cache_clear()
        return cache.name_for("kernel", [], None)

    try:
        names = [name()]
        assert numba.__version__ in repr(cache._toolchain())
        monkeypatch.setenv("NUMBA_NUM_THREADS", "1")
        assert name() == names[0]
        monkeypatch.setenv("NUMBA_OPT", "1")
        names.append(name())
        (folder / ".numba_config.yaml").write_text("loop_vectorize: 0")
        assert name() not in names
        assert names[0] != names[1]
    finally:
        cache._toolchain.cache_clear()


@pytest.mark.slow
def test_a_generic_processor_gets_code_of_its_own(copy):
    host = "; from hausp.jit.linker import host; print(host()[1:])"
    copy.run(BOTH + host, answer=ANSWER + "('generic', '')\n", NUMBA_CPU_NAME="generic")
    assert compiled(copy.run(TELL=1)) == ["first", "second"]


@pytest.mark.slow
def test_disabling_the_jit_does_not_reach_the_kernels(copy):
    still = "; import numba; print(numba.config.DISABLE_JIT)"
    assert "Warning" not in copy.run(BOTH + still, answer=ANSWER + "1\n", NUMBA_DISABLE_JIT=1)


@pytest.mark.parametrize(
    "env", [{"NUMBA_BOUNDSCHECK": 1}, {"HAUSP_CHECKED": 1, "NUMBA_BOUNDSCHECK": 0}], ids=str
)
@pytest.mark.slow
def test_bounds_checks_catch_a_negative_index(copy, env):
    messages = copy.run(BOTH + "; second(text, -1)", **env)
    assert messages.splitlines()[-1].startswith("IndexError")
    assert "Warning" not in messages


BREAKAGES = {
    "an import is gone": "import sys; sys.modules['hausp.jit.standalone'] = None",
    "an option is gone": "import hausp.jit.compiler as c; c._STANDALONE['_unheard_of'] = 1",
    "a hook is gone": "import numba.core.codegen as c; c.JITCodeLibrary = type('Other', (), {})",
    "loading fails": "import llvmlite.binding as b; del b.ExecutionEngine.add_object_file",
}


@pytest.mark.parametrize("breakage", BREAKAGES)
@pytest.mark.slow
def test_plain_numba_takes_over_with_one_warning(copy, breakage):
    messages = copy.run(before=BREAKAGES[breakage])
    assert messages.count("HauspWarning") == messages.count("so plain numba runs them") == 1


@pytest.mark.slow
def test_plain_numba_on_request_and_a_faulty_kernel_is_still_an_error(copy):
    messages = copy.run(HAUSP_PLAIN=1)
    assert messages.count("with plain numba") == len(messages.splitlines()) == 1
    messages = copy.run("faulty(text, 0)", answer="")
    assert "no_such_field" in messages
    assert "plain numba runs" not in messages


@pytest.mark.slow
def test_a_numba_that_does_not_start_is_one_line(copy):
    messages = copy.run(before="import sys; sys.modules['numba'] = None", answer="")
    assert messages.splitlines()[-1].startswith("hausp.errors.HauspError: numba is needed")


@pytest.mark.slow
def test_a_hook_that_numba_no_longer_calls_is_noticed(copy):
    moved = (
        "import types, numba.np.arrayobj as a;a.slicing = types.SimpleNamespace(**vars(a.slicing))"
    )
    messages = copy.run(before=moved)
    assert messages.count("tests every index") == 1
    assert "plain numba" not in messages


@pytest.mark.slow
def test_an_unwritable_cache_is_replaced_by_a_private_folder(copy):
    copy.cache.write_text("a file, so that not even root can make a folder in it")
    assert copy.run().count("cannot write to") == 1
    assert copy.run() == ""
    assert len(list(copy.temp.iterdir())) == 1


@posix
@pytest.mark.slow
def test_loaded_kernels_survive_a_fork_and_nothing_is_left_held(copy):
    code = f"""
import threading
first(text, 1)
assert threading.active_count() == 1
if not os.fork():
    {BOTH}
else:
    os.wait()
"""
    assert compiled(copy.run(code, TELL=1)) == ["first", "second"]


class TestFolders:
    @pytest.fixture(autouse=True)
    def _empty(self, tmp_path, monkeypatch):
        monkeypatch.setenv("HAUSP_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))

    @staticmethod
    def fetch(code, sources=()):
        return cache.fetch("kernel", sources, lambda: code)

    @posix
    def test_no_home_and_an_unknown_user(self, monkeypatch, folder):
        for name in ("HAUSP_CACHE", "HOME", "XDG_CACHE_HOME"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setattr("pwd.getpwuid", {}.__getitem__)
        assert [self.fetch(b"old"), self.fetch(b"new")] == [b"old"] * 2
        monkeypatch.setattr(platformdirs, "user_cache_dir", lambda _: "~/.cache")  # Older releases.
        assert self.fetch(b"new") == b"old"
        assert [path.name for path in folder.iterdir()] == [f"hausp-kernels-{os.geteuid()}"]

    @posix
    @pytest.mark.parametrize("fault", ["open to all", "a link", "another's"])
    def test_a_folder_that_is_not_private_is_not_used(self, tmp_path, monkeypatch, fault):
        (tmp_path / "cache").touch()
        self.fetch(b"old")
        private, user = cache._private_folder(), os.geteuid()
        if fault == "open to all":
            private.chmod(0o777)
        elif fault == "a link":
            private.symlink_to(private.rename(tmp_path / "elsewhere"))
        else:
            private.rename(tmp_path / f"hausp-kernels-{user + 1}")
            monkeypatch.setattr(os, "geteuid", lambda: user + 1)
        assert [self.fetch(b"new"), self.fetch(b"newer")] == [b"new", b"newer"]

    def test_a_cache_that_is_only_readable_is_still_read(self, monkeypatch):
        self.fetch(b"old")
        monkeypatch.setattr(cache, "_writable_folder", lambda: None)
        assert self.fetch(b"new") == b"old"

    def test_a_terminal_shows_one_line_and_wipes_it(self, monkeypatch, capsys):
        monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
        cache.fetch("a_search_0123", [], lambda: b"code")
        _, shown, wiped, left = capsys.readouterr().err.split("\r")
        assert shown == "hausp: compiling for this machine (once): a_search "
        assert (wiped.strip(), left, len(wiped) >= len(shown)) == ("", "", True)

    def test_damaged_code_is_compiled_again(self, tmp_path):
        self.fetch(b"old")
        path = tmp_path / "cache/kernels/kernel"
        path.write_bytes(path.read_bytes()[:-1])
        assert [self.fetch(b"new"), self.fetch(b"newer")] == [b"new"] * 2

    def test_code_is_not_kept_if_its_source_was_edited_meanwhile(self, tmp_path, monkeypatch):
        monkeypatch.setattr(cache, "_PACKAGES", tmp_path)
        (tmp_path / "edited.py").write_text("1")
        cache.name_for("kernel", ["edited"], None)
        (tmp_path / "edited.py").write_text("2")
        assert [self.fetch(b"old", ["edited"]), self.fetch(b"new")] == [b"old", b"new"]

    def test_a_suspended_compilation_is_not_awaited_for_ever(self, monkeypatch):
        monkeypatch.setattr(cache, "_PATIENCE_SECONDS", 0.01)
        with cache._turn_to_compile(cache._writable_folder() / "kernel"):
            assert self.fetch(b"code") == b"code"
