import re

import pytest

import tunnelkit as tk
from tunnelkit.io.study_file import write_starter


def test_fort_pitt_is_section_8_2(fort_pitt):
    tunnel = fort_pitt.tunnel
    assert tunnel.section == tk.Horseshoe(width=8.94, height=6.58)
    assert (tunnel.length, tunnel.grade, tunnel.bores, tunnel.lanes) == (1102, 0.025, 2, 2)
    assert tunnel.liner.thickness == 0.53
    assert sum(fort_pitt.traffic.daily.model_dump().values()) == 103_473


def test_the_starter_loads_as_it_is_and_with_every_option_on(tmp_path):
    path = tmp_path / "study.toml"
    write_starter(path)
    assert tk.load_study(tmp_path).fire.hrr == 70
    path.write_text(re.sub(r"(?m)^#(?=\S)", "", path.read_text()))
    study = tk.load_study(path)
    assert study.repair == tk.Repair()
    assert study.tunnel.liner.protection == (tk.Protection(thickness=0.025),)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("[fier]\nhrr = 5", "fier: unknown key. Did you mean 'fire'"),
        ("[tunnel.liner]\nthicknes = 0.3", "tunnel.liner.thicknes: unknown key. .*'thickness'"),
        ('[tunnel.liner.concrete]\nmodel = "euro"', "tunnel.liner.concrete.model: .*'eurocode'"),
        ("grade = 2.5", 'tunnel.grade: .*Did you mean "2.5 %"'),
        ("[fire]\nhrr = nan", "fire.hrr: nan"),
        ("[fire]\nhrr = 5\nposition = 500", "fire.position: 500 m is beyond"),
        ("[fire]\nenergy = 5", "fire.hrr: give either"),
        ("[fire]\ncurve = [[60, 1], [0, 2]]", "fire.curve: "),
        ('[fire]\ncurve = "none.csv"', "fire.curve: .*cannot be read"),
        ("[fire]\nhrr = 100 MW", "line 5.*quotes"),
        ("[traffic]\ndaily = {cars = 5}", "traffic.daily.cars: .*'car'"),
        ('lanes = 0\n[ventilation]\nmode = "jet"', "(?s)tunnel.lanes: .*ventilation.mode: "),
    ],
)
def test_a_mistake_names_the_file_the_key_and_the_fix(study_file, extra, message):
    with pytest.raises(tk.InputError, match=message) as caught:
        tk.load_study(study_file(extra))
    assert "study.toml" in str(caught.value)


def test_a_missing_study():
    with pytest.raises(tk.InputError, match="Did you mean 'fort-pitt'"):
        tk.load_study("fortpitt")
    with pytest.raises(tk.InputError, match="Check the path"):
        tk.load_study("none.toml")


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    (tmp_path / "study.toml").write_text("format = 99\n[new_analysis]\n")
    with pytest.raises(tk.InputError, match="Upgrade tunnelkit"):
        tk.load_study(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_as_windows_saves_it(study_file, encoding):
    path = study_file()
    expected = tk.load_study(path)
    path.write_text(path.read_text(), encoding=encoding, newline="\r\n")
    assert tk.load_study(path) == expected


def test_a_legacy_code_page_is_not_guessed_in_silence(study_file):
    path = study_file()
    tables = path.read_bytes()
    path.write_bytes('name = "Zürich"\n'.encode("cp1252") + tables)
    with pytest.warns(tk.RangeWarning, match="line 1 is not UTF-8.*encoding="):
        assert tk.load_study(path).name == "Zürich"
    path.write_bytes('name = "Łódź"\n'.encode("cp1250") + tables)
    assert tk.load_study(path, encoding="cp1250").name == "Łódź"


def test_a_curve_is_found_beside_the_study_and_kept_in_it(study_file, tmp_path):
    (tmp_path / "fire.csv").write_text("time (min),HRR (kW)\n0,0\n10,50000\n60,0\n")
    study = tk.load_study(study_file('[fire]\ncurve = "fire.csv"'))
    assert study.fire.curve == ((0, 0), (600, 50), (3600, 0))


def test_a_study_that_was_typed_in_a_word_processor_and_saved_by_notepad(study_file, tmp_path):
    extra = "grade\xa0=\xa0−0.02\n[fire]\nhrr = \u201c40,0 MW\u201d\n"
    extra += '[records.static]\nroad = "the \u201cold\u201d road"\n'
    study_file(extra, "study.toml.txt")
    study = tk.load_study(tmp_path)
    assert (study.tunnel.grade, study.fire.hrr) == (-0.02, 40)
    assert study.records.static.road == "the \u201cold\u201d road"


def test_a_windows_path(study_file, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data" / "fire.csv").write_text("t (s),Q (MW)\n0,0\n600,5\n")
    assert tk.load_study(study_file("[fire]\ncurve = 'data\\fire.csv'")).fire.curve[1] == (600, 5)
    for name in ("data\\fire.csv", "data\\some.csv"):
        with pytest.raises(tk.InputError, match="forward slashes"):
            tk.load_study(study_file(f'[fire]\ncurve = "{name}"'))


def test_a_named_file_takes_its_readers_options(study_file, tmp_path):
    (tmp_path / "fire.csv").write_text("0;0\n10;1,500\n")
    (tmp_path / "log.csv").write_text("Start,Duration,Reason\n01/02/2024 6:00,5,Tow\n")
    (tmp_path / "wind.csv").write_text("speed,direction\n36,90\n")
    extra = """entry_portal = {bearing = 90}
[fire]
curve = {file = "fire.csv", decimal = ",", time_unit = "min", unit = "MW"}
[records]
closures = {file = "log.csv", dayfirst = true, kinds = {tow = "accident"}}
[reliability.wind]
file = "wind.csv"
unit = "km/h"
speed_factor = 0.8
"""
    study = tk.load_study(study_file(extra))
    assert study.fire.curve == ((0, 0), (600, 1.5))
    assert (study.records.closures[0].start.month, study.records.closures[0].kind) == (
        2,
        "accident",
    )
    assert (study.reliability.wind.rose, study.reliability.wind.speed_factor) == (
        ((10, 90, 1),),
        0.8,
    )


@pytest.mark.parametrize(
    ("named", "message"),
    [
        ('"log.csv"', r'dayfirst=true.*records.closures = \{file = "log.csv", dayfirst = '),
        ('{file = "log.csv", day_first = true}', "closures.day_first: unknown key.*'dayfirst'"),
        ("{dayfirst = true}", "closures.file: missing"),
        ("{file = 5}", "closures.file: got a int"),
    ],
)
def test_a_study_is_told_where_an_option_goes(study_file, tmp_path, named, message):
    (tmp_path / "log.csv").write_text("Start,Duration\n01/02/2024 6:00,5\n")
    with pytest.raises(tk.InputError, match=message):
        tk.load_study(study_file(f"[records]\nclosures = {named}"))
