"""A read-only install, for a user who has no home to write to."""

import os
import shutil
import subprocess
import sys

import pytest

#: Three runs, each of which imports tunnelkit afresh. They share the time that its libraries take.
RUNS = """
import os, tempfile
import numba, pydantic, xarray

assert not os.access(".", os.W_OK, effective_ids=True)
for run in ("first", "again", "shared"):
    if run == "shared":
        os.chmod(f"{tempfile.gettempdir()}/tunnelkit-{os.getuid()}", 0o777)
    print("RUN", flush=True)
    if not os.fork():
        import tunnelkit as tk
        assert tk.__file__.startswith(os.getcwd())
        section = tk.Rectangular(width=9, height=6)
        print("length", float(tk.backlayering_length(section, 30, 1)), flush=True)
        os._exit(0)
    os.wait()
"""
#: Root may write anywhere, unless it gives that up.
AS_ANYONE = ["setpriv", "--bounding-set=-dac_override"]


@pytest.mark.skipif(sys.platform != "linux", reason="it needs fork and Linux's permissions")
def test_it_runs_and_keeps_its_kernels_only_where_nobody_else_can_write(root, tmp_path):
    if os.geteuid() == 0 and not shutil.which("setpriv"):
        pytest.skip("root needs setpriv to be refused anything")
    install, temporary = tmp_path / "install", tmp_path / "tmp"
    kernels = shutil.ignore_patterns("*.nbi", "*.nbc")
    shutil.copytree(root / "tunnelkit", install / "tunnelkit", ignore=kernels)
    temporary.mkdir()
    folders = [install, *(path for path in install.rglob("*") if path.is_dir())]
    settings = {"PATH": os.environ["PATH"], "HOME": install, "TMPDIR": temporary}
    try:
        for folder in folders:
            folder.chmod(0o555)
        ran = subprocess.run(
            [*AS_ANYONE * (os.geteuid() == 0), sys.executable, "-c", RUNS],
            cwd=install,
            env={**settings, "NUMBA_DEBUG_CACHE": "1", "OPENBLAS_NUM_THREADS": "1"},
            capture_output=True,
            text=True,
        )
    finally:
        for folder in folders:
            folder.chmod(0o755)
    assert ran.stderr == ""
    _, first, again, shared = ran.stdout.split("RUN")
    assert "data saved" in first
    assert "data loaded" in again and "data saved" not in again
    assert "[cache]" not in shared
    assert len({run.split("length ")[1] for run in (first, again, shared)}) == 1
