"""Files as format 1 wrote them. Each `results.nc` is from `tunnelkit run study.toml`."""

import json
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr

import tunnelkit as tk
from tunnelkit.io.study_file import write_starter
from tunnelkit.io.study_text import study_text
from tunnelkit.report import LinerReport

V1 = Path(__file__).parent / "v1"
EVERY = Path(__file__).parent / "v1-every-table"


def test_the_study_opens_whole():
    study = tk.load_study(V1 / "study.toml")
    assert study.tunnel.length == pytest.approx(60.96)
    assert study.tunnel.grade == ((0, -0.03), (40, 0.01))
    assert study.tunnel.liner.protection[0].conductivity == ((20, 0.2), (1000, 0.3))
    assert (study.fire.energy, study.fffs.reduction, study.repair.crews) == (200, 0.3, 2)
    assert (study.traffic.daily.hgv, study.damage.flux_course) == (5, "quasi-steady")


def test_the_result_opens_whole_and_still_makes_a_report():
    results = tk.load_result(V1 / "results.nc")
    with xr.open_datatree(V1 / "results.nc", engine="h5netcdf") as raw:
        xr.testing.assert_identical(results, raw)
    assert tk.Study(**json.loads(results.attrs["inputs"])) == tk.load_study(V1 / "study.toml")
    assert "A 60 MW fire, with longitudinal" in LinerReport(results).answer().data


@pytest.fixture(scope="module")
def every():
    return tk.load_study(EVERY / "study.toml"), tk.load_result(EVERY / "results.nc")


def given(recorded, now):
    """What `now` holds for the keys of `recorded`. Later releases may add others."""
    if isinstance(recorded, dict):
        return {key: given(value, now[key]) for key, value in recorded.items()}
    if isinstance(recorded, list):
        return [given(*pair) for pair in zip(recorded, now, strict=True)]
    return now


def test_a_study_with_every_table_still_means_the_same(every):
    study, results = every
    recorded = json.loads(results.attrs["inputs"])
    assert None not in recorded.values()
    assert given(recorded, study.model_dump(mode="json")) == recorded
    assert tk.Study(**recorded) == study


def test_a_result_with_every_node_opens_whole(every):
    _, results = every
    assert list(results) == [
        *("liner", "resilience", "liner_risk", "reliability", "smoke", "egress", "safety"),
        *("operations", "records", "decision"),
    ]
    with h5py.File(EVERY / "results.nc") as raw:
        for node in results.subtree:
            for name, values in node.data_vars.items():
                if values.dtype.kind in "fi":
                    np.testing.assert_array_equal(values, raw[node.path][name][()])
            stored = {k for k, item in raw[node.path].items() if "long_name" in item.attrs}
            assert stored <= {*node.variables, *node.children}


def test_the_stored_nodes_still_feed_the_functions_that_take_them(every, tmp_path):
    study, results = every
    node = {name: child.to_dataset() for name, child in results.children.items()}
    assert tk.reprice(node["decision"], value_of_life=1e6).attrs["currency"] == "EUR"
    assert tk.simulate_egress(study, node["smoke"]).people.sum() > 0
    assert tk.write_fds(node["smoke"], tmp_path / "job.fds").cells > 0


def test_every_study_that_is_written_states_its_format(root, every, tmp_path):
    write_starter(tmp_path / "new.toml")
    files = [tmp_path / "new.toml", *root.glob("reports/*/study.toml")]
    texts = [file.read_text(encoding="utf-8") for file in files]
    texts.append(study_text(tk.Study(tunnel=every[0].tunnel)))
    assert [tomllib.loads(text)["format"] for text in texts] == [1] * len(texts)
