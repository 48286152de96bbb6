"""`tunnelkit report fort-pitt` from a wheel installed outside the checkout, seen in a browser."""

import os
import shutil
import subprocess
import sys

import nbformat
import pytest

import tunnelkit as tk

#: For each figure on the page, how many of its pixels are drawn in colour.
FIGURES = """() => [...Bokeh.index.all_views()]
    .filter(view => view.canvas_view && view.model.renderers && !view.model.rows)
    .map(view => {
        const {canvas, ctx} = view.canvas_view.primary;
        const pixels = ctx.getImageData(0, 0, canvas.width, canvas.height).data;
        let coloured = 0;
        for (let n = 0; n < pixels.length; n += 4)
            coloured += Math.abs(pixels[n] - pixels[n + 2]) > 40;
        return coloured;
    })"""


@pytest.fixture(scope="module")
def report(root, tmp_path_factory):
    home = tmp_path_factory.mktemp("user")
    python = [sys.executable, "-m"]
    subprocess.run([*python, "hatchling", "build", "-t", "wheel", "-d", home], cwd=root, check=True)
    wheel, site = next(home.glob("*.whl")), home / "site"
    subprocess.run(
        [*python, "pip", "install", "--no-deps", "--no-index", "-t", site, wheel], check=True
    )
    where = {"cwd": home, "env": {**os.environ, "PYTHONPATH": str(site)}, "text": True}
    found = subprocess.check_output(
        [sys.executable, "-c", "import tunnelkit; print(tunnelkit)"], **where
    )
    assert site.name in found
    assert str(root / "tunnelkit") not in found
    subprocess.run(
        [sys.executable, site / "bin" / "tunnelkit", "report", "fort-pitt"], check=True, **where
    )
    return home / "fort-pitt-report"


@pytest.fixture(scope="module")
def browser():
    names = ("chromium", "chromium-browser", "google-chrome")
    program = next(filter(None, map(shutil.which, names)), None)
    if program is None:
        stop = pytest.fail if os.environ.get("TUNNELKIT_REQUIRE_BROWSER") else pytest.skip
        stop("no Chromium on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program)


def test_the_three_files(report):
    assert {path.name for path in report.iterdir()} == {"index.html", "liner.ipynb", "results.nc"}
    cells = nbformat.read(report / "liner.ipynb", as_version=4).cells
    assert all(cell.execution_count for cell in cells if cell.cell_type == "code")
    assert tk.load_result(report / "results.nc")["liner/closure_time"].shape == (6, 500)


def test_the_page_draws_its_plots_with_no_outside_request(browser, report):
    page, requests, errors = browser.new_page(), [], []

    def keep_local(route):
        requests.append(route.request.url)
        (route.continue_ if route.request.url.startswith("file:") else route.abort)()

    page.route("**/*", keep_local)
    page.on("pageerror", lambda error: errors.append(error.message))
    page.on("console", lambda line: line.type == "error" and errors.append(line.text))
    page.goto((report / "index.html").as_uri())
    # Four views of the flame, twelve maps, four of temperature and two of the repair.
    drawn = f"window.Bokeh && ({FIGURES})().filter(coloured => coloured > 100).length == 22"
    page.wait_for_function(drawn, timeout=120_000, polling=500)
    assert requests == [(report / "index.html").as_uri()]
    assert not errors

    closure = tk.load_result(report / "results.nc")["liner/closure_time"].sel(scenario="natural")
    assert f"about {float(closure.median()) / 24:.0f} days" in page.inner_text(".answer")
    assert "extrapolation" in page.inner_text(".caution")
    assert "Natural (published)" in page.inner_text("main")
