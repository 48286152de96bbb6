"""A chapter of Fort Pitt's report from a wheel installed outside the checkout, in a browser.

An install from git is held to the wheel's, byte for byte, so the one report stands for both.
"""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest

import tunnelkit as tk

pytestmark = pytest.mark.xdist_group("wheel")

PYTHON = [sys.executable, "-m"]


def install(source, site, *options):
    """Install tunnelkit alone, with no network. Its dependencies are this Python's."""
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir", "--quiet"]
    subprocess.run([*PYTHON, "pip", "install", *offline, *options, "-t", site, source], check=True)


def python(site, folder, *words):
    env = {**os.environ, "PYTHONPATH": str(site)}
    return subprocess.check_output([sys.executable, *words], cwd=folder, env=env, text=True)


def contents(site):
    """The installed package, less what a checkout that has been worked in adds to a wheel."""
    package = site / "tunnelkit"
    return {
        path.relative_to(package): path.read_bytes()
        for path in package.rglob("*")
        if path.is_file()
        and not {"__pycache__", ".ipynb_checkpoints"} & set(path.relative_to(package).parts)
        and (path.name == "study.toml" or package / "_bundled/reports" not in path.parents)
    }


@pytest.fixture(scope="module")
def site(root, tmp_path_factory):
    home = tmp_path_factory.mktemp("wheel")
    subprocess.run([*PYTHON, "hatchling", "build", "-t", "wheel", "-d", home], cwd=root, check=True)
    install(next(home.glob("*.whl")), home / "site")
    return home / "site"


@pytest.fixture(scope="module")
def report(site, tmp_path_factory):
    empty = tmp_path_factory.mktemp("user")
    assert str(site) in python(site, empty, "-c", "import tunnelkit; print(tunnelkit.__file__)")
    words = ["report", "fort-pitt", "--chapter", "liner", "-p", "samples", "80"]
    python(site, empty, site / "bin" / "tunnelkit", *words)
    return empty / "fort-pitt-report"


def test_the_wheel_has_every_file_of_the_package(site, root):
    for folder, place in {
        "tunnelkit": "",
        "notebooks": "_bundled/notebooks",
        "reports": "_bundled/reports",
    }.items():
        for path in (root / folder).rglob("*"):
            if (
                path.suffix in (".py", ".csv", ".toml", ".css", ".js", ".md", ".ipynb")
                and ".ipynb_checkpoints" not in path.parts
            ):
                assert (site / "tunnelkit" / place / path.relative_to(root / folder)).is_file()


@pytest.mark.skipif(shutil.which("git") is None, reason="no git on the PATH")
def test_an_install_from_git_is_the_wheel_s_and_runs_in_an_empty_folder(site, root, tmp_path):
    # A repository of its own holds what a commit of the checkout would, changes included.
    repository, from_git, empty = (tmp_path / name for name in ("repository", "site", "empty"))
    git = ["git", "-C", repository, "--work-tree", root, "-c", "commit.gpgsign=false"]
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    subprocess.run(["git", "init", "--quiet", repository], check=True)
    subprocess.run([*git, "add", "--all"], check=True)
    subprocess.run([*git, *author, "commit", "--quiet", "--message", "test"], check=True)
    install(f"git+{repository.as_uri()}", from_git, "--no-compile")

    ours, wheel = contents(from_git), contents(site)
    assert [str(name) for name in {*ours, *wheel} if ours.get(name) != wheel.get(name)] == []
    empty.mkdir()
    python(from_git, empty, from_git / "bin" / "tunnelkit", "new")
    assert tk.load_study(empty).name == "My tunnel"


def test_the_three_files(report):
    assert {path.name for path in report.iterdir()} == {"index.html", "liner.ipynb", "results.nc"}
    cells = nbformat.read(report / "liner.ipynb", as_version=4).cells
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert tk.load_result(report / "results.nc")["liner/closure_time"].shape == (6, 80)


def test_the_page_draws_its_plots_with_no_outside_request(look, report):
    page = look(report / "index.html")
    # Four views of the flame, twelve maps, four of temperature and two of the repair.
    assert sum(coloured > 100 for coloured in page.figures) >= 22
    closure = tk.load_result(report / "results.nc")["liner/closure_time"].sel(scenario="natural")
    assert f"about {float(closure.median()) / 24:.0f} days" in page.inner_text(".answer")
    assert "extrapolation" in page.inner_text(".caution")
    assert "Natural (published)" in page.inner_text("main")
