"""Made-up files as people and programs save them. Each must give the values of the clean one."""

import datetime as dt
import warnings

import openpyxl
import pandas as pd
import pytest

import tunnelkit as tk

DAY, at = dt.datetime(2024, 3, 13), dt.time
CURVE = "Time (min),HRR (kW)\n0,0\n2.5,1250.5\n90,80000\n"
COUNTS = "time,count\n2024-03-13 22:00,950\n2024-03-13 23:00,1620\n"
WIND = "time,speed (km/h),direction\n2024-03-13 23:00,4.5,90\n2024-03-14 00:00,18,225\n"
LOG = "Start,End,Duration (min),Repair cost\n2024-03-13 22:00,2024-03-15 04:30,1830,12500.5\n"
FDS = "s,C\nTime,T1\n0,20\n150,1250.5\n"
NTI = "I1,I2,I3,G1,A4\nT-7,Mill Hill,42,5000.5,30000\n"


def stamps(result):
    return list(result.time.dt.strftime("%m-%d %H:%M").values)


def rounded(values):
    return [round(float(value), 6) for value in values]


#: The reader, a clean file, what is looked at, and what that must be.
KINDS = {
    "curve": (
        tk.read_fire_curve,
        CURVE,
        lambda curve: (rounded(curve.time), rounded(curve)),
        ([0, 150, 5400], [0, 1.2505, 80]),
    ),
    "counts": (
        tk.read_traffic,
        COUNTS,
        lambda counts: (stamps(counts), rounded(counts.flow)),
        (["03-13 22:00", "03-13 23:00"], [950, 1620]),
    ),
    "wind": (
        tk.read_wind,
        WIND,
        lambda wind: (stamps(wind), rounded(wind.speed), rounded(wind.direction)),
        (["03-13 23:00", "03-14 00:00"], [1.25, 5], [90, 225]),
    ),
    "log": (
        tk.read_closure_log,
        LOG,
        lambda log: log[["start", "full_minutes", "repair_cost"]].values.tolist(),
        [[pd.Timestamp("2024-03-13 22:00"), 1830, 12500.5]],
    ),
    "fds": (
        tk.read_fds,
        FDS,
        lambda run: (list(run), rounded(run.time), rounded(run.T1), run.T1.units),
        (["T1"], [0, 150], [20, 1250.5], "degC"),
    ),
    "nti": (
        tk.read_nti,
        NTI,
        lambda table: (
            list(table["name"]),
            rounded(table["length"]),
            list(table["daily_vehicles"]),
        ),
        (["Mill Hill"], [1524.1524], [30000]),
    ),
}


@pytest.fixture
def read(tmp_path):
    """Read text, bytes, a sheet's rows, or sheets by name."""

    def read(kind, content, **options):
        path = tmp_path / "file.dat"
        if isinstance(content, str | bytes):
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            book = openpyxl.Workbook()
            for name, rows in (content if isinstance(content, dict) else {"A": content}).items():
                sheet = book.create_sheet(name)
                for row in rows:
                    sheet.append(row)
            book.save(path)
        return KINDS[kind][0](path, **options)

    return read


def is_as_clean(read, kind, content, **options):
    *_, look, expected = KINDS[kind]
    with warnings.catch_warnings():
        warnings.simplefilter("error", tk.RangeWarning)
        assert look(read(kind, content, **options)) == expected


def cells(text):
    return [line.split(",") for line in text.splitlines()]


def typed(cell):
    for kind in (float, dt.datetime.fromisoformat):
        try:
            return kind(cell)
        except ValueError:
            pass
    return cell


def german(text):
    return text.replace(",", ";").replace(".", ",")


SAVES = {
    "clean": lambda text: text,
    "byte-order mark": lambda text: text.encode("utf-8-sig"),
    "Unicode text": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 with no mark": lambda text: text.encode("utf-16-be"),
    "old Mac": lambda text: text.replace("\n", "\r"),
    "semicolons": german,
    "stated delimiter": lambda text: "sep=;\n" + german(text),
    "titles": lambda text: 'The "North" bore, 2024\n\n# exported by "hand\n' + text,
    "titles over semicolons": lambda text: "Test 4, 2020\n" + german(text),
    "empty rows and columns": lambda text: "," + text.replace("\n", ",,\n,,,\n,"),
    "padding": lambda text: text.replace(",", " ,\xa0"),
    "tabs after commas": lambda text: text.replace(",", ",\t"),
    "quotes": lambda text: '"' + text.replace(",", '", "').replace("\n", '"\n"')[:-1],
    "headings again": lambda text: text + text.splitlines()[0] + "\n",
    "full-width digits": lambda text: text.replace("5", "\uff15"),
    "Markdown": lambda text: (
        "```\n" + text.replace(",", " | ").replace("\n", "\n--- | ---\n", 1) + "```"
    ),
    "zeros after a power cut": lambda text: text + "\0" * 500,
    "each line in one cell": lambda text: "".join(f'"{line}"\n' for line in text.splitlines()),
    "workbook": lambda text: [[typed(cell) for cell in row] for row in cells(text)],
    "workbook of text": lambda text: [["Title"], [], *([None, *row] for row in cells(text))],
    "workbook of one column": lambda text: [[line] for line in text.splitlines()],
}


@pytest.mark.parametrize("save", SAVES)
@pytest.mark.parametrize("kind", KINDS)
def test_every_reader_takes_every_way_of_saving(read, kind, save):
    is_as_clean(read, kind, SAVES[save](KINDS[kind][1]))


# fmt: off
SPELLINGS = [
    ("curve", CURVE.upper() + "Max,80000\nSource: our own test\n", {}),
    ("curve", "Ambient,20,50\n" + CURVE, {}),
    ("curve", "Minutes since ignition,HRR [kW] measured\n0,0\n2.5,1250.5\n90,80000\n", {}),
    ("curve", "Zeit in Minuten;Leistung in kW\n0;0\n2,5;1.250,5\n90;80.000\n", {}),
    ("curve", "time (min) hrr (kW)\n0 0\n2,5 1250,5\n90 80000\n", {}),
    ("curve", "t (min);Q (kW)\n0;0\n2.5;1\u2019250.5\n90;80\u2019000\n", {}),
    ("curve", "t (min);Q (kW)\n0;0\n2,5;1\u202f250,5\n90;80 000\n", {}),
    ("curve", "time,hrr\n0 min,0 kW\n2.5 min,1250.5 kW\n90 min,80000 kW\n", {}),
    ("curve", 'Time (s),Q (MW),Note\n0,0,lit\n150,1.2505,"two\nlines"\n5400,80,max\n', {}),
    ("curve", "Time (mm:ss),Q (MW)\n0:00,0\n2:30,1.2505\n90:00,80\n", {}),
    ("curve", "Time,Q\nmm:ss,MW\n0:00,0\n2:30,1.2505\n90:00,80\n", {}),
    ("curve", "Time,Q (MW)\n0:00,0\n2:30,1.2505\n90:00,80\n", {"time_unit": "min"}),
    ("curve", "Время (s);Q (MW)\n0;0\n150;1,2505\n5400;80\n".encode("cp1251"), {}),
    ("curve", [["Time", "Q (MW)"], [at(0), 0], [at(0, 2, 30), 1.2505], [at(1, 30), 80]], {}),
    ("curve", "t (min),30 MW,80 MW\n0,0,0\n2.5,1,1.2505\n90,30,80\n", {"column": "80 MW"}),
    ("curve", {"Old": [[0, 0], [9, 9]], "New": cells(CURVE)}, {"sheet": "new"}),
    ("curve", {"About": [["Test", 4]], "Fire": cells(CURVE)}, {}),
    ("counts", COUNTS + "Total,2570\nAverage,1285\nCounted by the county\n", {}),
    ("counts", "Site,7\nExported,2024-04-01\n" + COUNTS, {}),
    ("counts", "Site 7\n" + COUNTS.replace("950\n", "950\nSite 7\ntime,count\n"), {}),
    ("counts", ",NB,SB\n2024-03-13 22:00,900,50\n2024-03-13 23:00,1600,20\n", {}),
    ("counts", "Date,Time,Volume\n3/13/24,10 PM - 11 PM,950\n,11 PM - 12 AM,1620\n", {}),
    ("counts", "Date,Time,Volume\n3/13/24,22:00-23:00,950\n3/13/24,23:00-24:00,1620\n"
               "3/13/24,Daily total,2570\n", {"timezone": "America/Denver"}),
    ("counts", "Date,Time,Volume\n13MAR2024,2300,950\n13MAR2024,2400,1620\n", {}),
    ("counts", "Datum;Zeit;Kfz\nMi, 13. März 2024;22.00 Uhr;950\n"
               "Mi, 13. März 2024;23.00 Uhr;1.620", {}),
    ("counts", "Interval end,count\n2024-03-13 23:00,950\n2024-03-14,1620\n", {}),
    ("counts", "end,start,n\n2024-03-13 23:00,2024-03-13 22:00,950\n"
               "2024-03-14 00:00,2024-03-13 23:00,1620\n", {}),
    ("counts", "time,count\n2024-03-13T21:00Z,950\n2024-03-13T22:00Z,1620\n", {"timezone": "CET"}),
    ("counts", "Time (UTC),n\n2024-03-14 04:00,950\n2024-03-14 05:00,1620\n",
     {"timezone": "America/Denver"}),
    ("counts", "time,count\n2024-03-13 21:59:59.997,950\n2024-03-13 23,1620\n", {}),
    ("counts", "time,count\n45364.9166,950\n45364.9583,1620\n", {}),
    ("counts", "date,hour,count\n2024-03-13,22.0,950.0\n2024-03-13,23.0,1620.0\n", {}),
    ("counts", "date time count\n2024-03-13 22:00 950\n2024-03-13 23:00 1620\n", {}),
    ("counts", "time,direction,count\n" + "".join(
        f"2024-03-13 {hour}:00,N,{n - 20}\n"
        f"2024-03-13 {hour}:00,S,20\n2024-03-13 {hour}:00,Both,{n}\n"
        for hour, n in ((22, 950), (23, 1620))), {}),
    ("counts", "count_point_id,direction_of_travel,year,count_date,hour,cars,all_motor_vehicles\n"
               "7,N,2024,2024-03-13,22,900,950\n7,N,2024,2024-03-13,23,1500,1620\n", {}),
    ("counts", "time,cars,trucks\n2024-03-13 22:00,900,50\n2024-03-13 23:00,1600,20\n", {}),
    ("counts", "time,veh/5 min\n2024-03-13 22:00,79.16666667\n2024-03-13 23:00,135\n", {}),
    ("counts", "Zeit;Kfz/Std\n13.3.24 22:00;900\n13.3.24 22:30;1000\n13.3.24 23:00;1620\n"
               "13.3.24 23:30;1620\n", {}),
    ("counts", "Date,Time,AM/PM,n\n2024-03-13,10:00,PM,950\n2024-03-13,11:00,PM,1620\n", {}),
    ("counts", "timestamp,n\n1710363600,950\n1710367200,1620\n", {"timezone": "Europe/Berlin"}),
    ("counts", "1 Hour,Flow,% Observed\n3/13/2024 22:00,950,100\n3/13/2024 23:00,1620,100\n", {}),
    ("counts", [["Date", "Time", "Count"], [DAY, at(22), 950], [None, at(23), 1620]], {}),
    ("counts", [["Date", "Time", "n"], [45364, 23 / 24, 950], [45364, dt.timedelta(1), 1620]], {}),
    ("counts", [["Time", "n"], [DAY.replace(hour=22), 950], ["13.03.2024 23:00", "1,620"]], {}),
    ("wind", "time,speed,direction\n,km/h,deg\n"
             "2024-03-13 23:00,4.5,90\n2024-03-13 24:00,18,225\n", {}),
    ("wind", WIND.replace("speed (km/h)", "Wind speed km/hr"), {}),
    ("wind", WIND.replace(" (km/h)", "").replace("4.5", "4.5 km/h").replace("18,", "18 km/h,"), {}),
    ("wind", WIND.replace("speed (km/h)", "v_kmph").replace("direction", "Bearing"),
     {"speed_column": "V", "direction_column": "bearing"}),
    ("wind", "Datum;Windgeschwindigkeit [km/h];Windrichtung\n"
             "13.3.24 23:00;4,5;O\n14.3.24;18;SW\n", {}),
    ("wind", "Year,Month,Day,Time (LST),Wind Dir (10s deg),Wind Dir Flag,Wind Spd (km/h)\n"
             "2024,3,13,23:00,9,,4.5\n2024,3,14,00:00,22.5,,18\n", {}),
    ("wind", "latitude,longitude\n52.5,13.4\n\ntime,wind_speed_10m (km/h),wind_direction_10m (°)\n"
             "2024-03-13T23:00,4.5,90\n2024-03-14T00:00,18,225\n", {}),
    ("wind", "TOA5,Portal,CR1000,7\nTIMESTAMP,RECORD,WS_ms_Avg,WindDir\n"
             "TS,RN,meters/second,degrees\n"
             ",,Avg,Smp\n2024-03-13 23:00:00,1,1.25,90\n2024-03-14 00:00:00,2,5,225\n",
     {"speed_column": "WS_ms_Avg"}),
    ("wind", "#YY MM DD hh mm WDIR WSPD\n#yr mo dy hr mn degT m/s\n2024 03 13 23 00  90 1.25\n"
             "2024 03 14 00 00 225 5.0\n", {}),
    ("wind", "# DD = wind direction, FF = wind speed\n# STN,YYYYMMDD,HH,DD,FF\n"
             "260,20240313,23,90,12.5\n260,20240313,24,225,50\n", {"unit": "dm/s"}),
    ("wind", "Date (MM/DD/YYYY),Time (HH:MM),Wdir (degrees),Wspd (m/s)\n"
             "03/13/2024,23:00,90,1.25\n03/13/2024,24:00,225,5\n", {"dayfirst": True}),
    ("wind", "STATIONS_ID;MESS_DATUM;F;D\n1;2024031322;1.25;90\n1;2024031323;5;225\n",
     {"timezone": "Europe/Berlin"}),
    ("wind", WIND.replace("ion", "ion (to)").replace("90", "W").replace("225", "45"), {}),
    ("log", LOG + "Total,,1830,12500.5\n", {}),
    ("log", "Start,End,Duration,Repair cost\n(dd.mm.yyyy),,h,€\n"
            "13.03.2024 22:00,,30.5,12500.5\n", {}),
    ("log", "Start;Duration;Repair cost\n13.03.2024 22.00 Uhr;30:30;12.500,50 €\n", {}),
    ("log", 'Start,Duration/min,Repair cost\n"March 13, 2024 at 10pm","1,830","$12,500.50"', {}),
    ("log", "Start,Duration (mm:ss),Repair cost\n2024-03-13 22:00,1830:00,12500.5\n", {}),
    ("log", "Start,Duration,Repair cost\n2024-03-13 22:00,1 days 06:30:00,12500.5\n", {}),
    ("log", "Start,End,Repair cost\n2024-03-13T21:00Z,2024-03-15T03:30Z,12500.5\n",
     {"timezone": "Europe/Berlin"}),
    ("log", "Start (UTC),End (UTC),Repair cost\n2024-03-13 21:00,2024-03-15 03:30,12500.5\n",
     {"timezone": "Europe/Berlin"}),
    ("log", [["Date", "Start", "Duration", "Repair cost"],
             [DAY, at(22), dt.timedelta(hours=30.5), 12500.5]], {}),
    ("log", [["Date", "Start", "Duration", "Repair cost"],
             [45364, 22 / 24, dt.datetime(1900, 1, 1, 6, 30), "12 500,5"]], {}),
    ("fds", "Time (min),T1 (°C),Remarks\n0,20,lit\n2.5,1250.5,\n", {}),
    ("fds", FDS.replace("150,", FDS.partition("0,")[0] + "150,"), {}),
    ("nti", 'I1;I2;I3;G1;A4\n="T-7";Mill Hill;42;5.000,5;30.000\n', {}),
    ("nti", 'I1,I2,I3,G1,A4\nT-7,"Mill\nHill",42,"5,000.5","30,000"\n', {}),
]

DOUBTS = [
    ("curve", "t (s)\tQ (kW)\n0\t0\n600\t12.500\n", "line 3: '12.500'.*decimal="),
    ("curve", "t (s);Q (kW)\n0;0,5\n9;1,5\n600;2.5\n", "line 4.*decimal mark ','"),
    ("curve", "Time,Q (MW)\n0:00,0\n2:30,5\n", "line 2.*time_unit="),
    ("curve", "Time (min),Q (MW)\n0,0\n5,300 kW\n", "in MW and in kW"),
    ("curve", "Time (min),Q (MW),\n0,0,\n5,1,5\n", "line 3 has more cells"),
    ("curve", "Time (min),Q (MW)\n0,0\n#####,1\n9,5\n", "line 3, column 1"),
    ("curve", "Time (min),Q (MW)\n0,0\n#WERT!,1\n9,5\n", "line 3, column 1"),
    ("curve", CURVE.replace("1250.5\n", "12\0"), "line 3|not a plain text"),
    ("curve", [["Time (mm:ss)", "Q (MW)"], [at(0), 0], [at(10, 30), 5]], "spreadsheet takes"),
    ("curve", {"Old": cells(CURVE), "New": cells(CURVE)}, "'Old', 'New'.*sheet="),
    ("curve", [["t (s)", "Q (MW)"], [0, 0], [5, 1], [9, "=B3*2"]], "row 4 of 'A', column 2: '=B3"),
    ("counts", "time,count,\n2024-03-13 22:00,950,\n2024-03-13 23:00,1,620\n", "line 3 has more"),
    ("counts", "".join(f"24-01-{d} 0{h}:00,5\n" for d in (13, 14, 15) for h in "01"),
     "start with the year"),
    ("counts", "date,hour,count\n130124,1,5\n130124,2,5\n140124,1,5\n", "start with the year"),
    ("curve", "t (s),HRR x 1000 (kW)\n0,0\n600,9\n", "scales.*unit="),
    ("curve", CURVE + "about 600,\n", "line 5"),
    ("counts", COUNTS.replace("count", "cumulative count"), "not a count"),
    ("counts", COUNTS.replace("count", "veh/day"), "not a count"),
    ("counts", "time,car count,bus,hgv\n2024-03-13 1:00,9,1,2\n2024-03-13 2:00,8,1,2\n", "column="),
    ("counts", "date,time,count\n2024-03-13,23:00,5\n,00:00,6\n", "line 3"),
    ("wind", "date speed direction gust\n2024-03-13 2 90 4\n2024-03-14 80 5\n2024-03-15 2 9 4\n",
     "line 3 has fewer cells"),
    ("wind", "time,speed,direction\n,Bft,deg\n2024-03-13,4,90\n", "unit="),
    ("wind", "time,speed,direction\n,0.1 m/s,deg\n2024-03-13,40,90\n", "unit="),
    ("fds", "s;C\nTime;T1\n0;20\n150;1.250\n", "decimal="),
    ("nti", "I1;G1\nT-7;5.000\n", "decimal="),
    ("nti", "I1,G1 (m)\nT-7,1524\n", "metric"),
]
# fmt: on


@pytest.mark.parametrize(
    ("kind", "content", "options"), SPELLINGS, ids=[f"{n}-{c[0]}" for n, c in enumerate(SPELLINGS)]
)
def test_another_spelling_gives_the_same_values(read, kind, content, options):
    is_as_clean(read, kind, content, **options)


@pytest.mark.parametrize(
    ("kind", "content", "message"), DOUBTS, ids=[f"{n}-{c[0]}" for n, c in enumerate(DOUBTS)]
)
def test_what_could_be_misread_is_refused(read, kind, content, message):
    with pytest.raises(tk.InputError, match=message):
        read(kind, content)


@pytest.mark.parametrize(
    ("kind", "content", "message"),
    [
        ("curve", "time (s),hrr\n0,0\n600,800\n", "taken as MW.*unit="),
        ("curve", "time,hrr (MW)\n0,0\n480,8\n", "lasts 480 s.*time_unit="),
        ("curve", "time,hrr (MW)\n14:05:00,0\n14:35:00,8\n", "times of day"),
        ("wind", "time,wspd,wdir\n2024-03-13,18,90\n", "m/s is taken.*unit="),
        ("counts", COUNTS.replace("count", "veh/h/lane"), "for one lane"),
        ("log", "Start,Duration\n2024-03-13 22:00,0.0625\n", "taken as minutes"),
        ("log", "Start,End\n2024-03-30 22:00,2024-03-31 05:00\n", "row 2.*timezone="),
        ("log", "Start,End\n2024-03-13 22:00,2024-03-14\n", "start of that day"),
        ("log", "Start,End\n2024-03-13,2024-03-13 02:00\n", "midnight taken"),
        ("log", "Start,Duration,Reason\n2024-03-13 22:00,5,Мойка".encode("cp1251"), "encoding="),
        ("log", 'Start,Duration,Staff\n2024-03-13 22:00,5,"1,500"\n', "decimal="),
        (
            "log",
            [
                ["Start", "Duration"],
                [DAY.replace(day=1), 5],
                ["13/01/2024 6:00", 5],
                ["14/01/2024 6:00", 5],
            ],
            "swapped",
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_what_has_to_be_assumed_is_said(read, kind, content, message):
    with pytest.warns(tk.RangeWarning, match=message):
        read(kind, content)


def test_counts_with_a_row_for_each_day(read):
    def row(cells):
        return ",".join(map(str, cells))

    ending = f"Date,Dir,{row(range(1, 25))},Total\n"
    ending += f"3/13/24,N,{row(range(24))},276\n3/13/24,S,{row([100] * 24)},2400\n"
    beginning = [["Date", *map(at, range(24))], [DAY, *range(100, 124)]]
    for counts in (read("counts", ending), read("counts", beginning)):
        assert stamps(counts)[::23] == ["03-13 00:00", "03-13 23:00"]
        assert rounded(counts.flow) == list(range(100, 124))


def test_a_heading_settles_the_order_of_day_and_month(read):
    text = "Date ({}),Hour,Count\n01/02/2024,1,5\n01/02/2024,2,5\n"
    found = [stamps(read("counts", text.format(form)))[0] for form in ("DD/MM/YYYY", "mm/dd/yy")]
    assert found == ["02-01 01:00", "01-02 01:00"]


def test_a_tunnel_number_that_was_shown_in_thousands(read):
    assert read("nti", 'I1,G1\n"2,370",500\n')["number"][0] == "2370"


def test_text_is_kept_in_its_own_letters(read):
    text = "Start,Duration,Reason\n2024-03-13 22:00,5,{}\n"
    assert (
        read("log", text.format("Мойка").encode("cp1251"), encoding="cp1251").description[0]
        == "Мойка"
    )
    assert read("log", text.format("20 m² ½").encode()).description[0] == "20 m² ½"
    assert read("log", text.format("Zürich").encode() + b"# caf\xe9\n").description[0] == "Zürich"


@pytest.mark.parametrize("with_offsets", [False, True])
@pytest.mark.parametrize(
    ("day", "hours", "flows"),
    [("03-31", [0, 1, 3, 4, 5], [10, 20, 30, 40, 50]), ("10-27", [0, 1, 2, 3], [10, 20, 35, 50])],
)
def test_counts_through_a_change_of_the_clocks(read, day, hours, flows, with_offsets):
    times = pd.date_range(f"2024-{day}", periods=5, freq="h", tz="Europe/Berlin")
    form = "%Y-%m-%d %H:%M" + "%z" * with_offsets
    text = "".join(f"{time:{form}},{10 * n}\n" for n, time in enumerate(times, 1))
    counts = read("counts", text, timezone=None if with_offsets else "Europe/Berlin")
    assert (counts.time.dt.hour.values.tolist(), rounded(counts.flow)) == (hours, flows)
    assert counts.attrs["caveats"] == ""


@pytest.mark.parametrize(
    ("row", "minutes"),
    [
        ("2024-03-30,22:00,5:00,", 360),
        ("2024-10-26,22:00,5:00,", 480),
        ("2024-10-26,22:00,5:00,480", 480),
        ("2024-10-25,22:00,5:00,1920", 1920),
        ("2024-10-27,2:45,2:15,30", 30),
        ("2024-10-27,1:30,2:30,120", 120),
        ("2024-07-01,22:00,5:00,", 420),
    ],
)
def test_a_closure_through_a_change_of_the_clocks(read, row, minutes):
    log = read("log", f"Date,Start,End,Duration\n{row}\n", timezone="Europe/Berlin", strict=True)
    assert log["full_minutes"][0] == minutes
    assert log["start"][0] == pd.Timestamp(" ".join(row.split(",")[:2]))


def test_the_hour_that_comes_twice_is_in_doubt(read):
    with pytest.warns(tk.RangeWarning, match="hour that the clocks change; 60 min"):
        read("log", "Date,Start,End\n2024-10-27,1:30,2:30\n", timezone="Europe/Berlin")


@pytest.mark.parametrize(
    "option",
    [{"encoding": "klingon"}, {"decimal": ";"}, {"timezone": "../Berlin"}, {"dayfirst": "no"}],
)
def test_a_bad_option_is_named(read, option):
    with pytest.raises(tk.InputError, match=f"^{next(iter(option))}: "):
        read("counts", COUNTS, **option)
