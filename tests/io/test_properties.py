"""Any spelling of a table reads back as its values or is refused, and no file crashes a reader."""

import contextlib
import csv
import datetime as dt
import io

import pandas as pd
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import tunnelkit as tk

seeded = settings(
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    phases=[Phase.generate, Phase.shrink],
)

#: A decimal mark, and the mark between thousands.
marks = st.sampled_from([(".", ""), (",", ""), (".", ","), (",", "."), (",", " "), (".", "'")])
#: A date's layout, and whether its day comes first.
layouts = st.sampled_from(
    [
        ("%Y-%m-%d %H:%M", None),
        ("%Y-%m-%dT%H:%M:%S", None),
        ("%Y%m%d%H%M", None),
        ("%d.%m.%Y %H:%M", True),
        ("%d/%m/%Y %H:%M", True),
        ("%m/%d/%Y %I:%M %p", False),
        ("%m/%d/%y %H:%M", False),
        ("%d-%b-%y %H:%M", None),
        ("%A, %B %d, %Y %I:%M:%S %p", None),
    ]
)
days = st.dates(dt.date(1990, 1, 1), dt.date(2040, 1, 1))
starts = st.builds(dt.datetime.combine, days, st.integers(0, 23).map(dt.time))
styles = st.fixed_dictionaries(
    {
        "delimiter": st.sampled_from(",;\t|"),
        "quoting": st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        "lineterminator": st.sampled_from(["\n", "\r\n", "\r", "\n\n"]),
        "encoding": st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"]),
        "case": st.sampled_from([str, str.upper, str.lower]),
        "titles": st.lists(
            st.sampled_from(["Portal 2", "Tunnel; north, 2024", "# 1,5"]), max_size=2
        ),
        "reverse": st.booleans(),
    }
)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("properties") / "file.csv"


def spelt(number, decimals, mark):
    return f"{number:,.{decimals}f}".translate({ord("."): mark[0], ord(","): mark[1]})


def save(path, headings, rows, *, encoding, case, titles, reverse, **dialect):
    text = io.StringIO()
    table = [row[:: -1 if reverse else 1] for row in [list(map(case, headings)), *rows]]
    csv.writer(text, **dialect).writerows([*([title] for title in titles), *table])
    path.write_bytes(text.getvalue().encode(encoding))


def read(reader, path, **true):
    """The result with no options; or with the `true` ones, if a refusal asks for one of them."""
    try:
        return reader(path)
    except tk.InputError as error:
        assert any(f" {name}=" in str(error) for name in true), error
    return reader(path, **true)


@seeded
@given(st.lists(st.integers(0, 999_999), min_size=2, max_size=6), st.integers(0, 3), marks, styles)
def test_a_fire_curve(path, digits, decimals, mark, style):
    values = [n / 10**decimals for n in digits]
    rows = [[spelt(700 * n, 0, mark), spelt(q, decimals, mark)] for n, q in enumerate(values)]
    save(path, ["Time (s)", "HRR [kW]"], rows, **style)
    if mark == (",", ".") and style["delimiter"] == "," and not any("," in q for _, q in rows):
        return  # In a file split by commas, a point alone is a decimal point.
    curve = read(tk.read_fire_curve, path, decimal=mark[0])
    assert curve.time.values.tolist() == [700 * n for n in range(len(values))]
    assert curve.values * 1000 == pytest.approx(values)


@seeded
@given(st.lists(st.integers(0, 12_000), min_size=2, max_size=6), starts, layouts, marks, styles)
def test_counts(path, counts, start, layout, mark, style):
    times = pd.date_range(start, periods=len(counts), freq="h")
    rows = [[f"{t:{layout[0]}}", spelt(n, 0, mark)] for t, n in zip(times, counts, strict=True)]
    save(path, ["Time", "Count"], rows, **style)
    found = read(tk.read_traffic, path, decimal=mark[0], dayfirst=layout[1])
    assert found.flow.to_series().to_dict() == dict(zip(times, counts, strict=True))


@seeded
@given(
    st.lists(st.tuples(st.integers(0, 900), st.integers(0, 360)), min_size=1, max_size=5),
    starts,
    layouts,
    marks,
    styles,
)
def test_wind(path, winds, start, layout, mark, style):
    times = pd.date_range(start, periods=len(winds), freq="10min")
    pairs = zip(times, winds, strict=True)
    rows = [[f"{t:{layout[0]}}", spelt(v / 10, 1, mark), angle] for t, (v, angle) in pairs]
    save(path, ["Time", "Speed (km/h)", "Direction (°)"], rows, **style)
    found = read(tk.read_wind, path, dayfirst=layout[1])
    assert list(found.indexes["time"]) == list(times)
    assert found.speed.values * 36 == pytest.approx([speed for speed, _ in winds])
    assert found.direction.values.tolist() == [angle for _, angle in winds]


@seeded
@given(
    st.lists(st.tuples(starts, st.integers(1, 5000)), min_size=1, max_size=4),
    st.text('ab ,;|"é\n1', max_size=8),
    layouts,
    styles,
)
def test_a_closure_log(path, closures, words, layout, style):
    reason = f"Wash {words}."
    rows = [
        [f"{start:{layout[0]}}", f"{start + dt.timedelta(minutes=span):{layout[0]}}", reason]
        for start, span in closures
    ]
    save(path, ["Start", "End", "Reason"], rows, **style | {"lineterminator": "\r\n"})
    log = read(tk.read_closure_log, path, dayfirst=layout[1])
    assert list(zip(log["start"], log["full_minutes"], strict=True)) == closures
    assert set(log["description"]) == {reason}


SAMPLES = {
    tk.read_fire_curve: "Fire\nTime,HRR\n(min),(kW)\n0,0\n2.5,1250\n90,80000\n",
    tk.read_traffic: "date,time,lane,count\n13/03/2024,22:00,1,950\n13/03/2024,23:00,1,1620\n",
    tk.read_wind: "time,speed (kn),direction\n2024-03-13T23:00Z,4.5,NE\n2024-03-14T00:00Z,8,225\n",
    tk.read_closure_log: "Date,Start,End,Duration,Lanes closed\n3-May-17,23:55,0:07,12,1\n",
    tk.read_fds: 's,kW,C\nTime,HRR,"T 1"\n 0.0E+000, 0.0E+000, 2.0E+001\n 1.0E+001, 5, 45\n',
    tk.read_nti: "I1,I2,I3,I13,G1,S2,EN\n7,Mill Hill,42,40.5,5000.5,3,10001\n",
    tk.load_study: '[tunnel]\nlength="1 km"\nsection={shape="circular", radius=5, height=7}',
}
PIECES = [
    *',;\t|" \n#.:-+/=[]{}<%e09',
    "",
    "1e999",
    "9" * 30,
    "nan",
    "²",
    "٣",
    "\0",
    "\x85",
    "24:00",
]
edits = st.lists(
    st.tuples(
        st.floats(0, 1),
        st.integers(0, 12),
        st.sampled_from([piece.encode() for piece in PIECES]) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=4,
)


@pytest.mark.parametrize("reader", SAMPLES)
@seeded
@given(edits=edits, noise=st.binary(max_size=40))
def test_damaged_files_and_noise_raise_nothing_but_input_errors(path, reader, edits, noise):
    damaged = SAMPLES[reader].encode()
    for share, cut, piece in edits:
        at = int(share * len(damaged))
        damaged = damaged[:at] + piece + damaged[at + cut :]
    for content in (damaged, noise):
        path.write_bytes(content)
        with contextlib.suppress(tk.InputError):
            reader(path)


@pytest.mark.parametrize("reader", SAMPLES)
def test_the_samples_are_whole(path, reader):
    path.write_text(SAMPLES[reader])
    assert reader(path) is not None
