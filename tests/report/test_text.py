"""Whatever a user calls things, it is shown as typed, and nothing runs or is fetched."""

import csv
import io
import json
import re
from types import SimpleNamespace
from xml.etree import ElementTree

import f90nml
import nbformat
import openpyxl
import pytest
import xarray as xr
from nbconvert.filters.markdown_mistune import markdown2html_mistune

import tunnelkit as tk
from tunnelkit import report
from tunnelkit.cli import main
from tunnelkit.dashboards import _downloads, _text
from tunnelkit.io.study_text import study_text
from tunnelkit.io.workbook import write_workbook
from tunnelkit.report import _chapters

NAMES = [
    "</script><script>window.ran = 1</script>",
    "<!--<script><img src=seen.png onerror='window.ran = 1'>",
    "![a](seen.png) [b](seen.html) <seen:html>",
    "$x$ $$y$$ \\(z\\) \\begin{a}b\\end{a}",
    "{{x}} {y} {% z %}",
    "'q' \"w\" a/b\\c",
    "one\n\n~~~mermaid\ntwo\n~~~\n```\n<i>\n",
    "`<b>` *i* _j_ &amp; | ~~k~~",
]
NAME = "=1+1 " + " ".join(NAMES) + "end"


def words(text):
    return " ".join(text.replace("\N{WORD JOINER}", "").split())


def rendered(sentence):
    return ElementTree.fromstring(f"<div>{markdown2html_mistune(report.say(sentence).data)}</div>")


@pytest.mark.parametrize("name", NAMES)
def test_a_name_in_a_sentence_is_only_text(name):
    assert words("".join(rendered(f"In **{name}.** it").itertext())) == words(f"In {name}. it")
    for sentence in (f"In {name} it", f"- `{name}`: **{name}", f"`a {name} `b` {name}"):
        tags = {part.tag for part in rendered(sentence).iter()}
        assert tags <= {"div", "p", "span", "em", "strong", "code", "ul", "li"}


def test_plain_markdown_is_left_as_it_is():
    text = "## A\n\nIn **Fort Pitt: 3 days**, *some* `a_key = 1` (5 %).\n\n- one\n- two &amp; three"
    assert report.say(text).data == text


CHAPTER = """\
import holoviews as hv, xarray as xr
import tunnelkit as tk
from tunnelkit import plots, report
report.start()
own = tk.load_study(study)
assert note == own.name
values = xr.DataArray([[1.0, 2.0]], {"name": [note], "x": [0, 1]}, attrs={"units": note})
values.attrs["caveats"] = note

def view(which=note):
    return plots.lines(values, by="name", title=which), which

display(
    own,
    report.say(f"Bold: **{own.name}**, and bare: {own.name}"),
    report.table(values.to_pandas()),
    report.caveats(values),
    report.overview(values.isel(x=0)),
    plots.lines(values, by="name", title=own.name),
    plots.bars(values.isel(x=0), title=own.name),
    hv.Bars([(own.name, 1)]).opts(color="red"),
    report.explore(view, which=[note, "other"]),
)
"""
#: Each piece of text that Bokeh would draw as an equation, and each title.
LABELS = """() => [...Bokeh.index.all_views()].map(view => view.model)
    .filter(model => ["TeX", "Title"].includes(model.type) && model.text)
    .map(model => [model.type, model.text])"""
POINT_AT_THE_BAR = """() => {
    const bars = [...Bokeh.index.all_views()].find(view => view.model.y_range?.factors);
    const hover = [...bars.tool_views.values()].find(view => view.model.type == "HoverTool");
    hover._move({sx: bars.frame.bbox.hcenter, sy: bars.frame.bbox.vcenter});
}"""


def test_a_careless_chapter_still_shows_names_as_text(look, tunnel_a, tmp_path, monkeypatch):
    cells = [
        nbformat.v4.new_code_cell("study = None\nnote = None", metadata={"tags": ["parameters"]}),
        nbformat.v4.new_markdown_cell("An equation, $a^2$, brings in the means to draw others."),
        nbformat.v4.new_code_cell(CHAPTER),
    ]
    notebook = nbformat.v4.new_notebook(cells=cells, metadata={"language_info": {"name": "python"}})
    folder = tmp_path / "{note} o'clock"
    folder.mkdir()
    nbformat.write(notebook, folder / "a.ipynb")
    monkeypatch.setattr(_chapters, "bundled_notebooks", lambda: {"a": folder / "a.ipynb"})
    study = folder / "study.toml"
    study.write_text(study_text(tk.Study(name=NAME, tunnel=tunnel_a)), encoding="utf-8")
    assert main(["report", str(study), "-o", str(folder / "out"), "-p", "note", NAME]) == 0

    page = look(folder / "out" / "index.html")
    assert page.evaluate("window.ran") is None
    assert words(page.title()) == words(NAME)
    assert not page.locator("main img, main a[href*=seen]").count()
    assert page.locator(".tex svg").count() == 1
    assert words(page.text_content("main p strong >> nth=0")) == words(NAME)
    assert words(page.text_content("main td:has-text('=1+1') >> nth=0")) == words(NAME)
    assert len(page.figures) == 4
    labels = [(kind, words(text)) for kind, text in page.evaluate(LABELS)]
    assert labels == [("Title", words(NAME))] * 3
    page.evaluate(POINT_AT_THE_BAR)
    tip = page.locator(".bk-tooltip-row-value", has_text="=1+1").first
    assert words(tip.text_content()) == words(NAME)
    assert page.evaluate("window.ran") is None
    assert "research tool" in page.inner_text("header")
    assert "cdn.holoviz.org" not in (folder / "out" / "a.ipynb").read_text(encoding="utf-8")
    # Bokeh and Panel alone are 3 MB unpacked.
    assert max(path.stat().st_size for path in (folder / "out").iterdir()) < 2.5e6


@pytest.fixture(scope="module")
def study(tunnel_a):
    agents = [{"name": NAME, "share": 1, "speed": 1}]
    return tk.Study(name=NAME, description="\0\uffff", tunnel=tunnel_a, egress={"agents": agents})


def test_a_dashboard_escapes_all_its_words():
    outcome = SimpleNamespace(facts=[(NAME, NAME, NAME)], verdict=[NAME])
    panes = [_text.message(NAME), _text.caveats([NAME]), _text.progress([NAME])]
    for pane, count in zip([*panes, _text.facts(outcome, False)], (1, 1, 1, 4), strict=True):
        assert "".join(ElementTree.fromstring(f"<p>{pane}</p>").itertext()).count(NAME) == count


def test_a_workbook_holds_no_formula(study, tmp_path):
    result = xr.Dataset({"a": ("name", [1])}, {"name": [NAME]}, {"caveats": "=2+2"})
    write_workbook(tmp_path / "a.xlsx", study, {"result": result})
    tk.write_template(tmp_path / "b.xlsx", study.replace(description=""))
    for name, count in (("a.xlsx", 4), ("b.xlsx", 1)):
        cells = [
            c for sheet in openpyxl.load_workbook(tmp_path / name) for row in sheet for c in row
        ]
        assert [cell.data_type for cell in cells if cell.value == NAME] == ["s"] * count
        assert not [cell for cell in cells if cell.data_type == "f"]


def test_a_downloaded_table_holds_no_formula():
    names = [NAME, "+1", "-1", "@a", "\t=1", "plain"]
    table = _downloads.csv(xr.Dataset({"a": ("name", [-1.5] * 6)}, {"name": names}), ["a"])
    rows = list(csv.reader(io.StringIO(table.decode())))[1:]
    assert rows == [[f"'{name}", "-1.5"] for name in names[:-1]] + [["plain", "-1.5"]]


def test_a_name_adds_no_record_to_a_deck(study, tmp_path):
    def deck(name):
        smoke = tk.simulate_smoke(study.replace(name=name), 30, duration=60)
        tk.write_fds(smoke, tmp_path / "a' & b.fds", overwrite=True)
        return (tmp_path / "a' & b.fds").read_text().splitlines()

    lines = zip(deck("a"), deck(f"' /\n&MISC TMPA=99 /\n{NAME}"), strict=True)
    (head,) = (odd for plain, odd in lines if odd != plain)
    assert re.fullmatch(r"&HEAD CHID='\w+', TITLE='[^'&/]*' /", head)
    assert list(f90nml.reads(head)["head"]) == ["chid", "title"]


def test_a_series_lists_its_files_whatever_they_are_called(tunnel_a, tmp_path):
    fire = tk.simulate_fire(tunnel_a, 10, samples=1, times=[60]).isel(x=slice(70, 73))
    first, series = tk.export_vtk(fire, tmp_path / "a&b 'c'.pvd")
    assert [each.get("file") for each in ElementTree.parse(series).iter("DataSet")] == [first.name]


def test_names_come_back_from_a_study_file_and_a_result(study, tmp_path):
    (tmp_path / "a.toml").write_text(study_text(study), encoding="utf-8")
    assert tk.load_study(tmp_path / "a.toml") == study
    tk.save_result(tk.simulate_smoke(study, 30, duration=60), tmp_path / "a.nc")
    assert json.loads(tk.load_result(tmp_path / "a.nc").inputs)["study"]["name"] == NAME


def test_no_module_evaluates_text_or_unpickles(root):
    risky = (
        r"(?<![\w.])(eval|exec)\(|\b(pickle|marshal|shelve|joblib)\.load|read_pickle|allow_pickle"
    )
    files = [*root.glob("tunnelkit/**/*.py"), *root.glob("notebooks/**/*.ipynb")]
    found = {path.name for path in files if re.search(risky, path.read_text(encoding="utf-8"))}
    assert found <= {"cluster.py"}  # Dask's workers unpickle the tasks that we send them.
