import csv
import datetime as dt

import openpyxl
import pandas as pd
import pytest

import tunnelkit as tk
from tunnelkit.io.closure_log import with_log

OWN = "Date,Time of Closure,Time of Opening,Stoppage Time (min),Reason\n"
CENTRE = (
    "Direction;Roadway Closure;Event Start Date;Event End Date;Partial Closure Duration;"
    "Full Closure Duration;Total Duration\n"
)
MAY_8 = "May 8, 2017 2:05:00 PM;May 8, 2017 3:44:00 PM"
GOOD = "2-May-17,9:00,9:05,5,\n"


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", **options):
        (tmp_path / "log.csv").write_text(text, encoding=encoding)
        return tk.read_closure_log(tmp_path / "log.csv", **options)

    return read


@pytest.fixture
def figure(root):
    return lambda n: root / "tunnelkit" / "validation" / "published" / f"khetwal_figure_2_{n}.csv"


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_figure_2_5(figure):
    log = tk.read_closure_log(figure(5), strict=True, kinds={"Rollback": "accident"})
    assert log["full_minutes"].tolist() == [8, 9, 8, 6, 6, 9, 35, 4, 5, 7, 10, 10, 3]
    assert log["kind"][:8].tolist() == [*["hazmat"] * 5, "operation", "accident", "maintenance"]
    assert set(log["bore"]) == {"Westbound"}
    assert log["start"][12] == pd.Timestamp("2017-05-05 23:55")
    assert log["Hourly Traffic Count"][0] == "355"


def test_figure_2_6_whose_first_row_contradicts_itself(figure):
    with pytest.warns(tk.RangeWarning, match="1 row needs checking:\n  row 3: it has 903 min"):
        log = tk.read_closure_log(figure(6))
    assert log["partial_minutes"].tolist() == [594, 791, 344, 296, 74, 457, 0, 811]
    assert log["full_minutes"].tolist() == [0, 0, 0, 0, 9, 0, 111, 0]
    assert log["end"][7] == pd.Timestamp("2017-05-18 00:29")
    with pytest.raises(tk.InputError, match="row 3"):
        tk.read_closure_log(figure(6), strict=True)


@pytest.mark.parametrize("number", [5, 6])
def test_a_workbook_of_text_reads_as_its_csv(figure, number, tmp_path):
    rows = list(csv.reader(figure(number).read_text().splitlines()))
    found = tk.read_closure_log(workbook(tmp_path / "log.xlsx", Log=rows))
    expected = tk.read_closure_log(figure(number))
    pd.testing.assert_frame_equal(found.drop(columns="sheet"), expected.drop(columns="sheet"))


def test_native_dates_times_and_durations_on_several_sheets(tmp_path):
    day, head = dt.datetime(2017, 5, 3), OWN.strip().split(",")
    path = workbook(
        tmp_path / "log.xlsx",
        WB=[head, [day, dt.time(23, 50), dt.time(0, 10), 20], [None, 0.998611111, 5, None]],
        EB=[[], head, [42858, 0.25, 630, dt.timedelta(minutes=30)], [day, "7:00", None, "=1+1"]],
        Staff=[["Crew", "B"]],
    )
    with pytest.warns(tk.RangeWarning) as raised:
        log = tk.read_closure_log(path)
    assert log["full_minutes"][[0, 2]].tolist() == [20, 30]
    assert log["start"][2] == pd.Timestamp("2017-05-03 06:00")
    assert log["bore"].tolist() == ["Westbound"] * 2 + ["Eastbound"] * 2
    said = " ".join(str(warning.message) for warning in raised)
    assert all(words in said for words in ("'Staff'", "row 3 of 'WB'", "row 4 of 'EB': '=1+1'"))
    assert len(tk.read_closure_log(path, sheet="EB")) == 2


@pytest.mark.parametrize(
    ("row", "start", "minutes"),
    [
        ("3-May-17,23:55,0:07,12", "2017-05-03 23:55", 12),
        ("3-May-17,23:55,0:07,", "2017-05-03 23:55", 12),
        ("31-Dec-17,23:50,24:00,10", "2017-12-31 23:50", 10),
        ("3-May-17,6:00,7:00,1 day 1 hour", "2017-05-03 06:00", 1500),
        ("2017-05-03,12:05 AM,12:05 pm,12:00", "2017-05-03 00:05", 720),
        ("5/13/17,0600,,1 hr 14 mins", "2017-05-13 06:00", 74),
        ("13/05/2017,6.10,6h40,0.5 h", "2017-05-13 06:10", 30),
        ("03.05.2017,6 PM,7pm,", "2017-05-03 18:00", 60),
        ("Wed 3rd May 2017,6:00:00,6:00:30,30 s", "2017-05-03 06:00", 0.5),
        (",2017-03-12T01:30-07:00,2017-03-12T03:30-06:00,60", "2017-03-12 01:30", 60),
    ],
)
def test_ways_to_write_a_closure(read, row, start, minutes):
    log = read(f"{OWN}{row},\n", strict=True)
    assert (log["start"][0], log["full_minutes"][0]) == (pd.Timestamp(start), minutes)
    assert log["end"][0] - log["start"][0] == pd.Timedelta(minutes=minutes)


@pytest.mark.parametrize(
    ("row", "minutes", "problem"),
    [
        ("3-May-17,6:00,6:08,18,", 8, "duration is 18 min"),
        ("3-May-17,7:09,7:00,9,", 9, "ends before it starts"),
        ("3-May-17,7:09,7:00,,", 1431, "earlier hour"),
        ("3-May-17,6:00,6:08,-8,", 8, "not a duration"),
        (",8:00,8:08,8,", 8, "no date"),
        ("3-May-17,6:00,6:08,8,Fuel, oil", 8, "more cells"),
        ("3-May-17,6:00,6:08,8,Right lane closed", 8, "close a lane"),
        (",2017-05-03 06:00,2018-05-03 06:08,8,", 8, "365 days apart"),
        (GOOD.strip(), 5, "repeats row 2"),
        ("3-May-17,6:00,,,", None, "neither"),
        ("31-Apr-17,6:00,6:08,8,", None, "not a day"),
        ("3-May-17,25:00,6:08,8,", None, "not a time"),
        ("Soon,,,5,", None, "'Soon'"),
    ],
)
def test_a_doubtful_row_is_kept_and_reported_by_its_number(read, row, minutes, problem):
    with pytest.warns(tk.RangeWarning, match=f"row 4: .*{problem}"):
        log = read(f"{OWN}{GOOD}\n{row}\n")
    assert log["row"].tolist() == [2, 4]
    assert log["full_minutes"][1] == minutes if minutes else pd.isna(log["start"][1])


@pytest.mark.parametrize(
    ("extent", "durations", "full", "partial", "problem"),
    [
        ("Full Closure", ";;", 99, 0, ""),
        ("Partial Closure", ";;", 0, 99, ""),
        ("No Closure", ";;", 0, 0, ""),
        ("", ";;", 99, 0, "does not say"),
        ("Partial Closure", ";9 minutes;", 9, 0, "listed as"),
        ("Full Closure, Partial Closure", "1 hour 14 minutes;;", 25, 74, "without its duration"),
        ("Full Closure, Partial Closure", "1 hour;1 hour;", 60, 39, "120 min of closure"),
        ("Full Closure", ";9 minutes;2 hours", 9, 0, "duration is 120"),
    ],
)
def test_full_and_partial_closure(read, extent, durations, full, partial, problem):
    row = read(f"{CENTRE}West;{extent};{MAY_8};{durations}\n", encoding="utf-16").iloc[0]
    assert (row["full_minutes"], row["partial_minutes"]) == (full, partial)
    assert problem in row["problem"] if problem else not row["problem"]


def test_separate_dates_and_times_and_a_unit_in_the_heading(read):
    head = "Start date,Start time,End date,End time,Duration (hours)\n"
    log = read(f"{head}2020-01-01,22:00,2020-01-03,04:00,30\n", strict=True)
    assert log["full_minutes"][0] == 1800


def test_a_date_that_reads_both_ways_is_not_guessed(read):
    text = f"{OWN}05/01/2017,6:00,6:08,8,\n"
    with pytest.raises(tk.InputError, match=r"row 2.*dayfirst"):
        read(text)
    assert [read(text, dayfirst=first)["start"][0].month for first in (True, False)] == [1, 5]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no headings"),
        ("time,hrr\n0,1\n", "no headings"),
        (f"{OWN}soon,later,,,\n", "row 2"),
        (f'{OWN}3-May-17,6:00,6:08,8,"Fuel\n{GOOD}', "row 2.*quotation"),
        ("PK\x03\x04 cut short", "not a whole .xlsx"),
    ],
)
def test_files_that_hold_no_log(read, text, message):
    with pytest.raises(tk.InputError, match=message):
        read(text)


def test_a_column_of_lanes_that_is_not_understood_is_named(read, tunnel_a):
    with pytest.warns(tk.RangeWarning, match="'Open lanes' is not used"):
        log = read("Start,End,Open lanes\n2020-01-01 10:00,2020-01-01 11:00,1\n")
    caveats = tk.recorded_functionality(tunnel_a, log, bores={"Wset": None}).attrs["caveats"]
    assert "'Open lanes'" in caveats
    assert "'Wset'" in caveats


def test_a_study_takes_in_its_log(figure, tmp_path, tunnel_a):
    tables = with_log({"records": {"closures": figure(6).name}}, figure(6).parent)
    assert tables["records"]["closures"][4].partial_time == 74 * 60
    result = tk.recorded_functionality(tk.Study(tunnel=tunnel_a, **tables))
    assert "row 1 of 'records.closures': it has 903 min" in result.attrs["caveats"]
    (tmp_path / "log.csv").write_text(f"{OWN}{GOOD}3-May-17,6:00,,,\n")
    with pytest.raises(tk.InputError, match=r"(?s)records.closures: .*row 3"):
        with_log({"records": {"closures": "log.csv"}}, tmp_path)


@pytest.mark.parametrize(
    ("reason", "kind"),
    [
        ("Vehicle fire", "fire"),
        ("Hazmat truck fire", "fire"),
        ("Car fire set off the fire alarm", "fire"),
        ("Fire door repair", "maintenance"),
        ("Fire exercise", "maintenance"),
        ("Crash barrier repair", "maintenance"),
        ("Crash", "accident"),
        ("Planned event", "maintenance"),
        ("Unplanned event", "other"),
    ],
)
def test_the_kind_follows_from_the_words(read, reason, kind):
    assert read(f"{OWN}3-May-17,6:00,6:08,8,{reason}\n")["kind"][0] == kind


def test_an_event_with_no_end_keeps_its_closures(read):
    with pytest.warns(tk.RangeWarning, match="row 2: it has no end"):
        row = read(f"{CENTRE}West;;May 8, 2017 2:05:00 PM;;1 hour;9 minutes;\n").iloc[0]
    assert (row["full_minutes"], row["partial_minutes"]) == (9, 60)
    assert row["end"] == pd.Timestamp("2017-05-08 15:14")
