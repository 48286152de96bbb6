"""Run a report's notebook, and put its files in place only once all of them exist."""

import ast
import logging
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tunnelkit._resources import bundled_notebooks
from tunnelkit.errors import InputError, choice, suggest
from tunnelkit.io.files import PathLike, publish, staging
from tunnelkit.io.study_file import find_study
from tunnelkit.pipeline import prepare

_INDEX, _RESULTS = "index.html", "results.nc"
#: In the head of every page that tunnelkit writes.
GENERATOR = '<meta name="generator" content="tunnelkit">'


class ReportError(RuntimeError):
    """A notebook failed for another reason than its input."""


def _settable(notebook: Path) -> list[str]:
    """The names in a notebook's parameters cell, less those that the command sets itself."""
    import nbformat

    cells = nbformat.read(notebook, as_version=4).cells
    source = next(cell.source for cell in cells if "parameters" in cell.metadata.get("tags", []))
    lines = [line for line in ast.parse(source).body if isinstance(line, ast.Assign)]
    names = [ast.unparse(line.targets[0]) for line in lines]
    return [name for name in names if name not in ("study", "results_file")]


def _check_folder(folder: Path, names: list[str]) -> None:
    """Refuse to replace files that are not those of an earlier report."""
    index = folder / _INDEX
    if index.is_file():
        with index.open("rb") as page:
            if GENERATOR.encode() in page.read(1000):
                return
    taken = [name for name in names if (folder / name).exists()]
    if taken:
        raise InputError(
            f"{folder}: holds {taken[0]}, which is not part of a report and would be replaced. "
            "Choose another folder with -o."
        )


def _execute(notebook: Path, output: Path, parameters: Mapping[str, Any]) -> None:
    """Run `notebook` in the folder of `output`, with the Python that runs this code."""
    import papermill
    from jupyter_client.kernelspec import KernelSpec
    from jupyter_client.manager import AsyncKernelManager

    class OwnKernel(AsyncKernelManager):
        """A kernel called "python3" may belong to another Python, with no tunnelkit in it."""

        @property
        def kernel_spec(self) -> KernelSpec:
            launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
            return KernelSpec(argv=[*launch, "--log-level=CRITICAL"], language="python")

    class Progress:
        """Passes on what the notebook writes to standard error."""

        def write(self, text: str) -> None:
            print(text, end="", file=sys.stderr, flush=True)

        def flush(self) -> None:
            """Every write is flushed."""

    logging.getLogger("papermill").addHandler(logging.NullHandler())
    try:
        papermill.execute_notebook(
            notebook,
            output,
            parameters=dict(parameters),
            kernel_name="python3",
            kernel_manager_class=OwnKernel,
            resources={"metadata": {"path": str(output.parent)}},
            progress_bar=False,
            request_save_on_cell_execute=False,
            stderr_file=Progress(),
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == InputError.__name__:
            raise InputError(error.evalue) from None
        raise ReportError(
            f"the notebook failed in cell {error.exec_count} with {error.ename}: {error.evalue}\n"
            "No earlier report was changed."
        ) from error
    except RuntimeError as error:
        raise ReportError(
            f"the notebook stopped: {error}. No earlier report was changed."
        ) from error


def build_report(
    study: PathLike, folder: Path | None, chapter: str, parameters: Mapping[str, Any]
) -> Path:
    """Write a chapter's page, executed notebook and results into `folder`. Returns the page."""
    notebooks = bundled_notebooks()
    notebook = notebooks[choice("--chapter", chapter, notebooks)]
    known = _settable(notebook)
    for key in parameters:
        if key not in known:
            raise InputError(f"-p {key}: there is no such parameter. {suggest(key, known)}")
    path = find_study(study)
    title = prepare(path, **parameters)[0].name
    if folder is None:
        folder = Path(f"{Path(study).absolute().stem}-report")
    names = [_RESULTS, notebook.name, _INDEX]
    _check_folder(folder, names)

    from tunnelkit.report._page import render_page

    # A bundled study goes by its name, so that the executed notebook runs on other machines too.
    source = str(path.resolve()) if Path(study) in (path, path.parent) else str(study)
    with staging(folder) as scratch:
        print(f"Running {notebook.name}; the first run also compiles the kernels", file=sys.stderr)
        executed = scratch / notebook.name
        _execute(notebook, executed, {"study": source, "results_file": _RESULTS, **parameters})
        page = render_page(executed, title, GENERATOR, names[:-1])
        (scratch / _INDEX).write_text(page, encoding="utf-8")
        for name in names:
            publish(scratch / name, folder)
    return folder / _INDEX
