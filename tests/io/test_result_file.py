import h5py
import numpy as np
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


def test_data_with_no_provenance_is_saved_with_a_format_and_comes_back_as_it_was(tmp_path):
    tree = xr.DataTree(xr.Dataset({"a": 1.0}), {"b": xr.DataTree(xr.Dataset({"c": 2}))})
    tk.save_result(tree, tmp_path / "bare.nc")
    with h5py.File(tmp_path / "bare.nc") as raw:
        assert raw.attrs["tunnelkit_format"] == 1
    assert not tree.attrs
    assert tk.load_result(tmp_path / "bare.nc").identical(tree)


def test_a_file_with_no_format_warns_if_it_could_be_ours_and_is_refused_if_not(tmp_path):
    path = tmp_path / "other.nc"
    xr.Dataset({"a": 1.0}).to_netcdf(path, engine="h5netcdf")
    with pytest.warns(UserWarning, match="may not be a result"):
        assert tk.load_result(path)["a"] == 1
    with h5py.File(path, "a") as raw:
        raw.attrs["_NCProperties"] = "version=2,netcdf=4.9.2,hdf5=1.14.3"
    with pytest.raises(tk.InputError, match="another program's file"):
        tk.load_result(path)


def in_another_file(raw):
    raw["more"] = h5py.ExternalLink("other.nc", "/")


def as_raw_bytes(raw):
    raw.create_dataset("more", (4,), "u1", external=[("other.txt", 0, 4)])


def vast(raw):
    raw.create_dataset("more", (10**11,), "f8", chunks=(1000,)).make_scale()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda raw: raw.attrs.create("tunnelkit_format", "one"), "'one', which is no version"),
        (lambda raw: raw.attrs.create("tunnelkit_format", [1, 2]), "which is no version"),
        (in_another_file, "holds links"),
        (as_raw_bytes, "holds links"),
        (vast, "would take 800 GB"),
    ],
)
def test_a_doctored_file_is_refused(change, message, tmp_path):
    tk.save_result(xr.Dataset({"a": 1.0}), tmp_path / "a.nc")
    with h5py.File(tmp_path / "a.nc", "a") as raw:
        change(raw)
    with pytest.raises(tk.InputError, match=message):
        tk.load_result(tmp_path / "a.nc")


def test_a_file_that_is_cut_short_or_has_a_hole_is_refused(tmp_path):
    path = tmp_path / "a.nc"
    tk.save_result(
        xr.Dataset({"a": ("x", np.random.default_rng(0).random(5000)), "b": 1234.5}), path
    )
    whole = path.read_bytes()
    cuts = [whole[:end] for end in (0, 4, 500, len(whole) - 1)]
    holes = [whole[:at] + bytes(200) + whole[at + 200 :] for at in (8, 100, len(whole) - 9000)]
    at = whole.index(np.float64(1234.5).tobytes())
    for damaged in (*cuts, *holes, whole[:at] + b"\1" + whole[at + 1 :]):
        path.write_bytes(damaged)
        with pytest.raises(tk.InputError, match="not a whole netCDF"):
            tk.load_result(path)


def test_a_file_that_another_program_has_edited_still_opens(tmp_path):
    tk.save_result(xr.Dataset({"a": ("x", [1.0, 2.0])}), tmp_path / "a.nc")
    with h5py.File(tmp_path / "a.nc", "a") as raw:
        raw["a"][0] = 3
    assert tk.load_result(tmp_path / "a.nc")["a"].values.tolist() == [3, 2]
