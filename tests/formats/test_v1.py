"""Files as format 1 wrote them. `results.nc` is from `tunnelkit run study.toml`."""

import json
from pathlib import Path

import pytest
import xarray as xr

import tunnelkit as tk
from tunnelkit.report import LinerReport

V1 = Path(__file__).parent / "v1"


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
