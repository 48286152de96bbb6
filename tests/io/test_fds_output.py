import numpy as np
import pytest
import xarray as xr

import tunnelkit as tk

NEW = """s,C,mol/mol
Time,"T, left","CO/1"
 0.0000000E+000, 2.0000000E+001, 0.0000000E+000
 1.0000000E+001, 4.5000000E+001, 1.2500000E-003
 2.0000000E+001, 9.0000000E+001, 2.5000000E-003
"""
DECK = """&HEAD CHID='own' /
A comment, and a device that is switched off:
 DEVC ID='off', XYZ=5,0,1.6, QUANTITY='TEMPERATURE' /
&DEVC ID='T a', XYZ=-50,1,1.5, QUANTITY='TEMPERATURE' /
&DEVC ID='T b', XYZ=-50,-1,1.5, QUANTITY='TEMPERATURE' /
&DEVC ID='T high', XYZ=-50,1,2.0, QUANTITY='TEMPERATURE' /
&DEVC ID='T roof', XYZ=0,1,5.5, QUANTITY='TEMPERATURE' /
&devc xyz(1:3) = 5.0D1, 1, 1.5
      ID="T/c" quantity='TEMPERATURE' / on two lines
&DEVC ID='T mean', XB=0,1,0,1,1,2, QUANTITY='TEMPERATURE', SPATIAL_STATISTIC='MEAN' /
&DEVC ID='CO a', XYZ=-50,1,1.5, QUANTITY='VOLUME FRACTION', SPEC_ID='CARBON MONOXIDE' /
&DEVC ID='CO b', XYZ=50,1,1.5, QUANTITY='carbon monoxide' /
&DEVC ID='V a', XYZ=-50,1,1.5, QUANTITY='VISIBILITY' /
&DEVC ID='V b', XYZ=0,1,1.5, QUANTITY='VISIBILITY' /
&DEVC ID='V c', XYZ=50,1,1.5, QUANTITY='VISIBILITY' /
&TAIL /
&DEVC ID='after', XYZ=5,0,1.6, QUANTITY='TEMPERATURE' /
"""
OWN = """s,C,C,C,C,C,C,mol/mol,ppm,m,m,m
Time,T a,T b,T high,T roof,T/c,T mean,CO a,CO b,V a,V b,V c
0,20,20,20,20,20,20,0,0,30,30,30
60,20,20,20,20,20,20,0,0,30,30,30
120,30,40,300,800,60,500,0.001,3000,30,3,1.5
"""


@pytest.fixture
def file(tmp_path):
    def write(text, name="case_devc.csv", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding=encoding)
        return tmp_path / name

    return write


def test_the_files_of_real_runs(shared):
    flows = tk.read_fds(shared("user-files/Memorial_Cold_Flow_Series_1_cat_devc_first8.csv"))
    assert len(flows) == 10
    assert flows["214-VF"].attrs["units"] == "m3/s"
    assert (flows.time[1], flows["202-VF"][1]) == (30.00249, 19.602028)
    fire = tk.read_fds(shared("user-files/Memorial_Test_615B_cat_hrr_first11.csv"))
    assert (fire.HRR[1], fire.hrr[1]) == pytest.approx((10497.889, 10.497889))
    study = tk.load_study("fort-pitt").replace(fire={"curve": fire.hrr})
    assert study.fire.curve[1] == pytest.approx((30.010548, 10.497889))
    assert tk.read_fds(shared("user-files/fds5_door_crack_devc.csv")).Pressure[1] == 3.4691667


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (NEW, "utf-8"),
        (NEW, "utf-16"),
        (NEW.replace("Time", "FDS Time").replace("\n", "\r\n"), "utf-8-sig"),
        (NEW.replace(",", ";").replace(".", ",").replace("T; left", "T, left"), "cp1252"),
        (NEW.replace(" 0.0000000E+000\n", " 1.0000000-120\n"), "utf-8"),
        ("Run 7\n\n" + NEW.replace("\n", ",,\n"), "utf-8"),
    ],
)
def test_a_device_file_as_it_may_be_saved(file, text, encoding, tmp_path):
    found = tk.read_fds(file(text, encoding=encoding))
    assert found.time.values.tolist() == [0, 10, 20]
    assert found["T, left"].values.tolist() == [20, 45, 90]
    assert found["T, left"].attrs["units"] == "degC"
    assert found["CO_1"].values == pytest.approx([0, 0.00125, 0.0025])
    tk.save_result(found, tmp_path / "readings.nc")
    xr.testing.assert_equal(tk.load_result(tmp_path / "readings.nc"), found)


def test_the_heat_release_file_of_fds_5(file):
    old = "s,kW,kW\nFDS_HRR_Time,HRR,RAD_LOSS\n0,0,0\n60,5000,1500\n"
    assert tk.read_fds(file(old)).hrr.values.tolist() == [0, 5]


@pytest.mark.parametrize("cut", [2, 6, 12, 20, 40])
def test_a_row_that_fds_is_still_writing_is_left_out(file, cut):
    with pytest.warns(tk.RangeWarning, match="line 5, the last, is cut short"):
        assert tk.read_fds(file(NEW[:-cut])).time.values.tolist() == [0, 10]


def test_after_a_restart_the_later_rows_count(file):
    rows = "".join(
        f"{t},{v}\n" for t, v in [(0, 1), (1, 1), (2, 1), (3, 1), (2, 7), (3, 7), (4, 7)]
    )
    with pytest.warns(tk.RangeWarning, match="steps back at line 7"):
        assert tk.read_fds(file("s,C\nTime,T\n" + rows)).T.values.tolist() == [1, 1, 7, 7, 7]


def test_files_are_joined_and_no_column_is_lost(file):
    other = file("s,C,C\nTime,A,A\n0,0,1\n20,10,1\n", "case_2_devc.csv")
    with pytest.warns(tk.RangeWarning, match="'A' is taken"):
        found = tk.read_fds([file(NEW), other])
    assert found.A.values.tolist() == [0, 5, 10]
    assert list(found) == ["T, left", "CO_1", "A", "A (2)"]
    with pytest.raises(tk.InputError, match="do not cover"):
        tk.read_fds([file("s,C\nTime,B\n0,0\n900,1\n"), other])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no heading Time"),
        (NEW.split("\n", 1)[1], "row of units"),
        ("s,C\nTime,T\n", "no rows"),
        (NEW.replace("4.5000000E+001", "NaN"), "line 4, column 2: 'NaN'"),
        (NEW.replace("4.5000000E+001", "********"), "line 4, column 2"),
        (NEW.replace("4.5000000E+001", "4,5"), "line 4 has more cells"),
        ("s,C\nTime,T\n3,1\n2,1\n1,1\n", "does not rise"),
    ],
)
def test_a_damaged_file_is_refused(file, text, message):
    with pytest.raises(tk.InputError, match=message):
        tk.read_fds(file(text))


def test_a_users_deck_says_where_the_devices_are(file):
    readings, deck = tk.read_fds(file(OWN)), file(DECK, "own.fds")
    with pytest.warns(tk.RangeWarning, match="no reading of"):
        fields = tk.fds_fields(readings, deck=deck, origin=400, ignition="1 min")
    assert fields.position.values.tolist() == [350, 400, 450]
    assert fields.time.values.tolist() == [0, 60]
    assert fields.temperature[-1].values.tolist() == [40, 50, 60]
    assert fields.co[-1].values == pytest.approx([1000, 2000, 3000])
    assert fields.extinction[-1].values.tolist() == [0.1, 1, 2]
    with pytest.warns(tk.RangeWarning, match="no reading of"):
        assert tk.fds_fields(readings, deck=deck, along="-x").temperature[-1, 0] == 60


def test_devices_can_be_listed_by_hand(file):
    devices = {"temperature": {"T a": "0.1 km", "T_c": 50}}
    fields = tk.fds_fields(tk.read_fds(file(OWN)), devices=devices)
    assert fields.temperature.sel(time=120, position=[50, 100]).values.tolist() == [60, 30]


def test_radiation_is_what_skin_gains_from_a_quarter_of_the_intensity(file):
    text = "s,kW/m2,kW/m2\nTime,intensity@5.00m,intensity@15.00m\n0,1.675,1.675\n5,1.675,20\n"
    flux = tk.fds_fields(tk.read_fds(file(text))).heat_flux
    assert flux.values == pytest.approx(np.array([[0, 0], [0, 5 - 0.5113]]), abs=1e-3)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "do not say where"),
        ({"devices": {"temperature": ["T a"]}}, "position by quantity"),
        ({"devices": {"temp": {"T a": 1}}}, "not known"),
        ({"devices": {"temperature": {"T z": 1}}}, "no column 'T z'"),
        ({"devices": {"temperature": {"T a": 1}}}, "two or more"),
        ({"devices": {"co": {"T a": 1, "T b": 2}}}, "does not convert"),
        ({"deck": True, "height": 12}, "Set height="),
    ],
)
def test_devices_that_make_no_field_are_refused(file, keys, message):
    keys = keys | ({"deck": file(DECK, "own.fds")} if "deck" in keys else {})
    with pytest.raises(tk.InputError, match=message):
        tk.fds_fields(tk.read_fds(file(OWN)), **keys)
