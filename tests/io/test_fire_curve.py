import pytest

import tunnelkit as tk


@pytest.fixture
def read(tmp_path):
    def written(text, encoding="utf-8", **options):
        (tmp_path / "fire.csv").write_bytes(text.encode(encoding))
        return tk.read_fire_curve(tmp_path / "fire.csv", **options)

    return written


@pytest.mark.parametrize(
    "text",
    [
        "time,hrr\n0,0\n600,12.5\n3600,0\n",
        "0,0\n600,12.5\n3600,0",
        "\ufefftime_min,hrr_kw\r\n0,0\r\n10,12500\r\n60,0\r\n",
        'Test 4\n\n"Time (min)";"HRR [MW]";\n0;0;\n10;12,5;\n;;\n60;0;\n',
        "Zeit (min);Leistung (kW)\n0;0\n10;12.500,0\n60;0\n",
        'Time (s),HRR (kW)\n0,0.0\n600,"12,500.0"\n"3,600",0\n',
        "# t/min  Q/MW\n  0   0\n 10  12.5\n 60   0\n",
        "HRR in MW\tTime in minutes\n0\t0\n12.5\t10\n0\t60\n",
        "s,kW,kW\nTime,HRR,Q_RADI\n0,0,0\n6.0E+002,1.25E+004,-3\n3600,0,0\n",
        "time_min,hrr_kw\n-,-\n0,0\n10,12500\n60,0\n",
        "Time（min）,HRR（MW）\n0,0\n10,12.5\n60,0\n",  # noqa: RUF001
        "Time,HRR\n[min],[MW]\n0,0\n10,12.5\n60,0\n",
        "time,hrr\n0:00:00,0\n0:10:00,12.5\n1:00:00,0\n",
        ",time,hrr\n0,0,0\n1,600,12.5\n2,3600,0\n",
    ],
)
def test_one_fire_saved_in_many_ways(read, text):
    curve = read(text)
    assert (curve.name, curve.units) == ("hrr", "MW")
    assert curve.time.values.tolist() == [0, 600, 3600]
    assert curve.values == pytest.approx([0, 12.5, 0])


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_temperatures_and_fluxes(read, encoding):
    text = "time (h),gas (°F),flux (W/m²)\n0,68,0\n1,2192,150000\n"
    assert read(text, encoding, column="gas").values == pytest.approx([20, 1200])
    assert read(text, encoding, column="flux").values == pytest.approx([0, 150])


def test_options_settle_what_the_file_does_not(read):
    curve = read("0;0\n10;1,500\n", decimal=",", time_unit="min", unit="kW")
    assert (curve.time[-1], curve[-1]) == (600, 0.0015)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "found no table"),
        ("time;hrr\n0;0\n600;1,500\n", "line 3: .*decimal"),
        ("time,hrr\n0,0\n300,\n600,5\n", "line 3, column 2: the cell is empty"),
        ("time,hrr\n0,\n300,1\n600,5\n", "line 2, column 2: the cell is empty"),
        ("time (min),hrr\nn/a,0\n5,1\n60,5\n", "line 2, column 1: 'n/a' is not"),
        ("time (min),hrr\nn/a,n/a\n5,1\n60,5\n", "neither numbers nor known units"),
        ("time,hrr\n0,0\n#DIV/0!,1\n600,5\n", "line 3, column 1"),
        ("time,hrr\n0,0\n300,n/a\n600,5\n", "line 3, column 2: 'n/a' is not a number"),
        ("time,hrr\n0,0\n600,12,5\n900,3\n", "line 3"),
        ("time,hrr\n0,0\n600,5\n300,1\n", "runs backwards"),
        ("time,hrr\n0,0\n600,30000\n", '"30000 kW".*heading'),
        ("time,hrr\n0,0\n600,-5\n", "hrr: -5 MW"),
        ("time,a,b\n0,0,0\n600,1,2\n", "several columns of values: a, b"),
        ("time,mass (kg)\n0,0\n600,1\n", "'kg' is not one of"),
        ("elapsed time heat release\n0 0\n10 500\n", "headings cannot be matched"),
        ("PK\x03\x04\0\0", "not a plain text file"),
    ],
)
def test_what_is_wrong_or_in_doubt_is_refused(read, text, message):
    with pytest.raises(tk.InputError, match=message):
        read(text)


def test_minutes_with_no_unit_are_suspected(read):
    with pytest.warns(tk.RangeWarning, match="minutes"):
        read("time,hrr\n0,0\n10,50\n60,0\n")


def test_a_real_fds_file(shared):
    curve = tk.read_fire_curve(shared("user-files/Memorial_Test_615B_cat_hrr_first11.csv"))
    assert (curve.time[1], curve[1]) == pytest.approx((30.010548, 10.497889))
