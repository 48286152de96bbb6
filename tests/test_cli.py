import subprocess
import sys

import pytest

import tunnelkit as tk
from tunnelkit.cli import main


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_new_never_replaces_a_file(tmp_path, capsys):
    assert main(["new"]) == 0
    assert tk.load_study("study.toml").name == "My tunnel"
    (tmp_path / "study.toml").write_text("mine")
    assert main(["new"]) == 2
    assert (tmp_path / "study.toml").read_text() == "mine"
    assert "Give another name" in capsys.readouterr().err


def test_run_saves_the_results_and_shows_the_warnings(study_file, capsys):
    path = study_file("[fire]\nhrr = 150\n[damage]\nsamples = 3\n")
    assert main(["run", str(path), "-o", "out/results.nc"]) == 0
    assert tk.load_result("out/results.nc").identical(tk.run(path))
    assert "Warning: The calibrated" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("report fort-pit", "Did you mean 'fort-pitt'"),
        ("report fort-pitt -p sampels 5", "Did you mean 'samples'"),
        ("report fort-pitt -p results_file x", "no such parameter"),
        ("report fort-pitt -p hrr -5", "hrr: -5 MW"),
        ("report fort-pitt -p hrr nan", "hrr: nan"),
        ("report fort-pitt -p hrr 30000", '"30000 kW"'),
        ("report fort-pitt -p fffs maybe", "neither true nor false"),
        ("report fort-pitt --chapter linr", "Did you mean 'liner'"),
        ("report fort-pitt -o study.toml", "cannot be written"),
        ("run study.toml -o study.toml", "not a result file"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(study_file, tmp_path, capsys, words, message):
    path = study_file()
    assert main(words.split()) == 2
    assert message in capsys.readouterr().err
    assert list(tmp_path.iterdir()) == [path]


def test_the_process_shows_no_traceback(study_file):
    command = [sys.executable, "-m", "tunnelkit", "report", study_file("[fire]\nhrr = -3")]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "fire.hrr: -3 MW" in done.stderr
    assert "Traceback" not in done.stderr
