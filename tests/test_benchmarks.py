"""The benchmark command runs. No time is judged here."""

import subprocess
import sys

import pytest


def benchmark(root, *words):
    command = [sys.executable, str(root / "tests" / "benchmarks"), *words]
    return subprocess.run(command, capture_output=True, text=True, check=False)


@pytest.mark.skipif(sys.platform == "win32", reason="peak memory is read in the Unix way")
def test_the_command_prints_a_table_and_refuses_an_unknown_part(root):
    done = benchmark(root, "ventilation", "--quick")
    assert done.returncode == 0, done.stderr
    rows = [line.split(" | ") for line in done.stdout.splitlines()[2:4]]
    assert [row[2] for row in rows] == ["1,000 ×", "1 GB"]
    assert all(float(row[3].split()[0].replace(",", "")) > 0 for row in rows)
    refused = benchmark(root, "flx")
    assert refused.returncode == 2
    assert "flx is not a part" in refused.stderr
