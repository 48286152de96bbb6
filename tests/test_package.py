import ast
import json
import re
import subprocess
import sys
import tomllib

import tunnelkit as tk

LAYERS = [
    {"study", "units", "curves", "sampling", "results", "vocabulary", "errors"}
    | {"limits", "_jit", "_parallel", "_progress", "_resources", "_scale", "_simd", "_version"},
    {"fire", "flux", "liner", "airflow", "smoke", "egress", "traffic"},
    {"resilience", "risk", "reliability", "safety", "operations"},
    {"pipeline", "io", "decision", "validation", "screening"},
    {"cli", "lab", "course", "report", "plots", "dashboards", "__main__", "__init__"},
]


def test_imports_only_go_down_the_layers(root):
    level = {name: n for n, names in enumerate(LAYERS) for name in names}
    for path in (root / "tunnelkit").rglob("*.py"):
        own = path.relative_to(root / "tunnelkit").parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("tunnelkit"):
                for name in node.module.split(".")[1:2] or [alias.name for alias in node.names]:
                    assert level[name] <= level[own], f"{path.name} imports {name}"


def test_no_subpackage_hides_a_public_name():
    assert not set(tk.__all__) & set().union(*LAYERS)


def test_heavy_libraries_are_not_imported_until_needed():
    script = "import sys, tunnelkit.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = {"panel", "holoviews", "bokeh", "matplotlib", "sklearn", "SALib", "pint", "papermill"}
    assert not (heavy | {"dask", "distributed", "zarr"}) & set(loaded)


def test_the_conda_environment_matches_the_package(root):
    project = tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    listed = re.findall(r"^  - (\S+>=\S+)$", (root / "environment.yml").read_text(), re.MULTILINE)
    assert listed == [f"python{project['requires-python']}", *project["dependencies"]]


def test_notebooks_have_parameters_and_no_outputs(root):
    notebooks = list(root.glob("notebooks/*.ipynb"))
    assert notebooks
    for path in notebooks:
        cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        assert sum("parameters" in cell["metadata"].get("tags", []) for cell in cells) == 1
        assert not any(cell.get("outputs") for cell in cells)


def test_the_examples_in_the_docs_run(root, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    ran = 0
    for page in [root / "README.md", *root.glob("docs/*.md")]:
        names = {}
        for code in re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
            exec(compile(code, page.name, "exec"), names)
            ran += 1
    assert ran
