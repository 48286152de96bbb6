import pytest
import xarray as xr

import tunnelkit as tk


def test_every_result_survives_netcdf_with_its_provenance(tunnel_a, tmp_path):
    for result in (
        tk.heat_flux(tunnel_a, [30, 300], ventilation="longitudinal"),
        tk.flame(tunnel_a, 100),
        tk.heat_liner(tunnel_a.liner, gas="rws", duration=600),
        tk.simulate_fire(tunnel_a, 50, samples=2, fffs=True),
        tk.design_fire(30).to_dataset(),
    ):
        assert all({"units", "long_name"} <= set(v.attrs) for v in result.variables.values())
        tk.save_result(result, tmp_path / "new" / "result.nc")
        xr.testing.assert_identical(tk.load_result(tmp_path / "new" / "result.nc"), result)


def test_a_failed_save_leaves_the_old_file(tunnel_a, tmp_path):
    flux, path = tk.heat_flux(tunnel_a, 30), tmp_path / "flux.nc"
    tk.save_result(flux, path)
    with pytest.raises(TypeError):
        tk.save_result(flux.assign_attrs(unwritable=None), path)
    assert tk.load_result(path).identical(flux)
    assert list(tmp_path.iterdir()) == [path]


def test_other_files_are_neither_replaced_nor_read(tunnel_a, study_file, tmp_path):
    with pytest.raises(tk.InputError, match="not a result file"):
        tk.save_result(tk.heat_flux(tunnel_a, 30), study_file())
    with pytest.raises(tk.InputError, match="not a whole netCDF"):
        tk.load_result(study_file())
    with pytest.raises(tk.InputError, match="does not exist"):
        tk.load_result(tmp_path / "none.nc")


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    tk.save_result(xr.Dataset(attrs={"tunnelkit_format": 99}), tmp_path / "later.nc")
    with pytest.raises(tk.InputError, match="Upgrade tunnelkit"):
        tk.load_result(tmp_path / "later.nc")
