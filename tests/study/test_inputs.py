import json
import math
import pickle

import numpy as np
import pytest

import tunnelkit as tk
from tunnelkit.study.tunnel import grade_at

SECTIONS = [
    tk.Horseshoe(width=8.77, height=7.87),
    tk.Horseshoe(width=10, height=5),
    tk.Circular(radius=5.28, height=7.78),
    tk.Circular(radius=9, height=5),
    tk.Rectangular(width=12, height=5),
]


@pytest.mark.parametrize(
    ("section", "area"),
    [
        (tk.Horseshoe(width=8.77, height=7.87), 60.8),
        (tk.Horseshoe(width=11.90, height=10.67), 111.8),
        (tk.Circular(radius=5.28, height=7.78), 69.2),
        (tk.Circular(radius=6.98, height=9.57), 111.8),
        (tk.Rectangular(width="30 ft", height=5), 45.72),
    ],
)
def test_published_areas(section, area):
    assert section.area == pytest.approx(area, abs=0.06)


@pytest.mark.parametrize("section", SECTIONS)
def test_the_outline_agrees_with_the_closed_forms(section):
    s = np.linspace(-0.5, 0.5, 20_000) * section.liner_perimeter
    y, z, normal_y, normal_z = section._outline(s)
    assert z[[0, -1]] == pytest.approx(0, abs=1e-9)
    assert np.hypot(np.diff(y), np.diff(z)).sum() == pytest.approx(section.liner_perimeter, 1e-4)
    assert np.trapezoid(z, y) == pytest.approx(section.area, rel=1e-4)
    # By the divergence theorem, only the inward unit normal gives minus twice the area.
    assert np.trapezoid(y * normal_y + z * normal_z, s) == pytest.approx(-2 * section.area, 1e-3)
    assert 2 * y.max() == pytest.approx(section._span, rel=1e-4)
    assert section._outline(np.array([section._arc_down_to(2.0)])).z == pytest.approx(2.0)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: tk.Horseshoe(width=10, height=4), "height: 4 m is less than the arch"),
        (lambda: tk.Circular(radius=4, height=8), "height: 8 m leaves no road"),
        (lambda: tk.Rectangular(width=-3, height=5), "width: -3 m is outside"),
        (lambda: tk.Rectangular(width=math.nan, height=5), "width: nan is not"),
        (lambda: tk.Rectangular(widht=9, height=5), "widht: unknown key. Did you mean 'width'"),
        (lambda: tk.Tunnel(length=100), "section: missing"),
        (lambda: tk.Tunnel(section="round", length=100), "section: give a table with shape"),
        (lambda: tk.Tunnel(section=SECTIONS[0], length=9, lanes=1.5), "lanes: 1.5 is not a whole"),
        (lambda: tk.Tunnel(section=SECTIONS[0], length=9, grade=[[1, 0]]), "grade: .*begin at 0"),
        (lambda: tk.Tunnel(section=SECTIONS[0], length=9, grade=[0.01]), "grade: give a list of"),
        (lambda: tk.Tunnel(section=SECTIONS[0], length=9, grade=[[0, 3]]), r'grade\[1\]: .*"3 %"'),
        (lambda: tk.Tunnel(section=SECTIONS[0], length=9, liner=0.3), "liner: 0.3 does not fit"),
        (lambda: tk.Liner(thickness=0.04), "cover: 0.05 m is not less than"),
        (lambda: tk.Liner(thickness=300), 'thickness: .*"300 mm"'),
        (lambda: tk.Liner(protection=[{"thickness": 25}]), r"protection\[1\].thickness: .*25 mm"),
        (lambda: tk.Protection(thickness=0.02, kind="bord"), "kind: .*Did you mean 'board'"),
        (lambda: tk.Concrete.eurocode(moisture=3), 'moisture: .*"3 %"'),
        (lambda: tk.Concrete.eurocode(conductivity="low"), "conductivity: .*'lower'"),
        (lambda: tk.Concrete.sampled(conductivity_quantile=0), "conductivity_quantile: "),
        (lambda: tk.Repair(crews=0), "crews: "),
        (lambda: tk.Repair(shotcrete=0), "shotcrete: "),
        (lambda: tk.FFFS(installed="no"), "installed: 'no' is neither"),
    ],
)
def test_impossible_input_names_its_field(make, message):
    with pytest.raises(tk.InputError, match=f"(?m)^{message}"):
        make()


def test_a_grade_holds_from_its_position_to_the_next():
    tunnel = tk.Tunnel(section=SECTIONS[0], length=900, grade=[[0, "-3 %"], ["0.4 km", 0.02]])
    assert [grade_at(tunnel, at) for at in (0, 399, 400, 900)] == [-0.03, -0.03, 0.02, 0.02]


def test_inputs_are_frozen_and_replace_checks(tunnel_a):
    with pytest.raises(ValueError, match="frozen"):
        tunnel_a.length = 5
    assert tunnel_a.replace(length="1 km").length == 1000
    with pytest.raises(tk.InputError, match="length"):
        tunnel_a.replace(length=-1)


def test_a_study_survives_json_and_pickle(fort_pitt):
    board = tk.Protection(thickness=0.02, conductivity=[(20, 0.2), (900, 0.3)])
    liner = fort_pitt.tunnel.liner.replace(protection=board)
    study = fort_pitt.replace(tunnel=fort_pitt.tunnel.replace(liner=liner, grade=[(0, 0.01)]))
    assert tk.Study(**json.loads(study.model_dump_json())) == study
    assert pickle.loads(pickle.dumps(study)) == study


def test_a_keyword_is_taken_in_any_letter_case():
    def study(spell):
        section = {"shape": spell("horseshoe"), "width": 9, "height": 7}
        liner = {"protection": {"kind": spell("spray"), "thickness": 0.02}}
        tunnel = {"section": section, "length": 100, "liner": liner}
        return tk.Study(tunnel=tunnel, ventilation={"mode": spell("longitudinal")})

    assert study(str.title) == study(str.upper) == study(str.lower)
