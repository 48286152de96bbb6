import numpy as np
import pytest

import tunnelkit as tk

A = tk.Horseshoe(width=8.77, height=7.87)
HRR = [30, 50, 70, 100, 150, 200, 250, 300]


@pytest.mark.parametrize(
    ("section", "published"),
    [
        (A, [2.17, 2.46, 2.65, 2.85, 3.00, 3.20, 3.30, 3.38]),
        (tk.Circular(radius=5.28, height=7.78), [2.06, 2.35, 2.53, 2.73, 2.95, 3.08, 3.19, 3.26]),
        (tk.Circular(radius=6.98, height=9.57), [1.96, 2.26, 2.47, 2.70, 2.95, 3.12, 3.26, 3.36]),
    ],
)
def test_table_4(section, published):
    assert tk.critical_velocity(section, HRR).values == pytest.approx(published, abs=0.05)


def test_memorial_test_615b_blows_downhill():
    assert float(tk.critical_velocity(A, 100, grade="-3.2 %")) == pytest.approx(3.15, abs=0.05)
    assert tk.critical_velocity(A, 100, grade="3.2 %") == tk.critical_velocity(A, 100)


def test_the_root_satisfies_eqs_19_and_20_at_every_size():
    hrr = np.geomspace(0.001, 1000, 60)
    u, heating = tk.critical_velocity(A, hrr).values, 700 * hrr / (1.2 * 1.005 * A.area)
    assert u == pytest.approx(np.cbrt(9.81 * 6.87 * heating / (heating / u + 293.15) / 4.5), 1e-9)


@pytest.mark.parametrize(
    "bad", [{"hrr": -1}, {"grade": 3}, {"method": "thomas"}, {"section": 60}, {"base_height": -1}]
)
def test_bad_input(bad):
    with pytest.raises(tk.InputError, match=f"^{next(iter(bad))}: "):
        tk.critical_velocity(**{"section": A, "hrr": 30, **bad})
