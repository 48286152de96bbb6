"""Every writer, on a full disk and under an interrupt: the earlier files stay, and no litter."""

import contextlib
import errno
import os
import signal
from pathlib import Path

import pytest

import tunnelkit as tk
from tunnelkit import lab
from tunnelkit.cli import main
from tunnelkit.io import writing
from tunnelkit.io.study_file import write_starter
from tunnelkit.report import _build, _execute

resource = pytest.importorskip("resource")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@contextlib.contextmanager
def room_for(size):
    """The system refuses to make any file longer, as a full disk does."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.fixture(scope="module")
def made(root):
    stored = root / "tests" / "formats" / "v1-every-table"
    study = tk.load_study(stored / "study.toml")
    fire = tk.simulate_fire(study.tunnel, 20, samples=1, times=[0, 600])
    return fire, tk.simulate_smoke(study, duration=120)


@pytest.fixture
def writers(made, study_file, monkeypatch):
    fire, smoke = made

    def run_chapters(jobs, folder):
        for job in jobs:
            (folder / job.notebook.name).write_text("executed")

    def write_pages(scratch, *_):
        (scratch / "index.html").write_text(_build.GENERATOR + "new" * 9000)

    monkeypatch.setattr(_execute, "execute", run_chapters)
    monkeypatch.setattr(_build, "_write_pages", write_pages)
    study = study_file()
    return {
        "result": lambda out: tk.save_result(fire[["damage", "heat_flux"]], out / "fire.nc"),
        "csv": lambda out: tk.export_csv(fire, out, times=[0, 600], overwrite=True),
        "vtk": lambda out: tk.export_vtk(fire, out / "liner.pvd", overwrite=True),
        "deck": lambda out: tk.write_fds(smoke, out / "job.fds", overwrite=True),
        "report": lambda out: _build.build_report(study, out, [], {}),
        "starter": lambda out: write_starter(out / "study.toml"),
        "template": lambda out: tk.write_template(out / "data.xlsx"),
        "lab": lab.fill,
    }


REPLACING = ("result", "csv", "vtk", "deck", "report")
CREATING = ("starter", "template", "lab")


@pytest.fixture
def out(name, writers, tmp_path):
    """A folder with an earlier version of each file that the writer replaces, but one."""
    folder = tmp_path / "out"
    folder.mkdir()
    if name in REPLACING:
        writers[name](folder)
        files = sorted(folder.iterdir())
        for path in files:
            path.write_bytes(path.read_bytes()[:100] + b"earlier")
        if len(files) > 1:
            files[-1].unlink()
    return folder


@pytest.mark.parametrize("name", [*REPLACING, *CREATING])
def test_a_full_disk_changes_nothing(name, writers, out):
    before = contents(out)
    with pytest.raises(OSError, match=r"not written .* Free some") as raised, room_for(3000):
        writers[name](out)
    assert raised.value.errno == errno.EFBIG
    assert contents(out) == before


@pytest.mark.parametrize("name", [*REPLACING, *CREATING])
def test_an_interrupt_while_writing_changes_nothing(name, writers, out, monkeypatch):
    before = contents(out)
    monkeypatch.setattr(os, "fsync", lambda _: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        writers[name](out)
    assert contents(out) == before


def at_rename(number, act, monkeypatch):
    """Call `act` before that rename of those to come."""
    replace, count = os.replace, iter(range(1, 1000))

    def counted(*paths):
        if next(count) == number:
            act()
        replace(*paths)

    monkeypatch.setattr(os, "replace", counted)


def refuse(*_, **__):
    raise PermissionError(errno.EACCES, "in use")


@pytest.mark.parametrize("name", ["csv", "report"])
@pytest.mark.parametrize("links", [True, False])
def test_a_stop_between_two_renames_leaves_no_mix(name, links, writers, out, monkeypatch):
    before = contents(out)
    if not links:
        monkeypatch.setattr(os, "link", refuse)
    at_rename(3, lambda: signal.raise_signal(signal.SIGINT), monkeypatch)
    with pytest.raises(KeyboardInterrupt):
        writers[name](out)
    assert contents(out) == before
    at_rename(3, refuse, monkeypatch)
    with pytest.raises(OSError, match=r"\(in use\), and nothing was replaced"):
        writers[name](out)
    assert contents(out) == before


def test_files_that_cannot_be_put_back_are_kept(tmp_path, monkeypatch):
    (tmp_path / "a").write_text("earlier")
    monkeypatch.setattr(os, "link", refuse)
    monkeypatch.setattr(os, "replace", refuse)
    with pytest.raises(OSError, match="Move them there from") as raised:
        writing.write_over(tmp_path / "a", b"new")
    assert Path(str(raised.value).split(" from ")[1][:-1], "a").read_text() == "earlier"


def test_a_new_file_replaces_none_where_there_are_no_links(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "link", refuse)
    writing.write_new(tmp_path / "a", b"first")
    with pytest.raises(tk.InputError, match="not written"):
        writing.write_new(tmp_path / "a", b"second")
    assert contents(tmp_path) == {tmp_path / "a": b"first"}


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("renames", [0, 2])
def test_sigterm_tidies_up_and_still_ends_the_process(renames, tmp_path, monkeypatch):
    for name in "abc":
        (tmp_path / name).write_text("earlier")
    before = contents(tmp_path)
    if not (child := os.fork()):
        try:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)
            at_rename(renames, lambda: signal.raise_signal(signal.SIGTERM), monkeypatch)
            with writing.staging(tmp_path) as scratch:
                for name in "abc":
                    (scratch / name).write_text("new")
                if not renames:
                    signal.raise_signal(signal.SIGTERM)
                writing.publish(sorted(scratch.iterdir()), tmp_path)
        finally:
            os._exit(0)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGTERM
    assert contents(tmp_path) == before


def test_the_command_says_that_the_disk_is_full(tmp_path, capsys):
    with room_for(3000):
        status = main(["new", str(tmp_path / "study.toml")])
    assert status == 1
    assert "study.toml: not written (File too large)" in capsys.readouterr().err
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
