"""What the physics must do for any input: symmetry, sign, monotony, bounds and conservation.

The cases are seeded. TUNNELKIT_EXAMPLES=300 tries many more of them.
"""

import os

import numpy as np
import pytest
import xarray as xr
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import tunnelkit as tk


def cases(count):
    return settings(
        max_examples=int(os.environ.get("TUNNELKIT_EXAMPLES", count)),
        derandomize=True,
        deadline=None,
        database=None,
        phases=[Phase.explicit, Phase.generate],
        suppress_health_check=list(HealthCheck),
    )


def between(least, most):
    """Both ends, and 999 even steps between them."""
    return st.integers(0, 1000).map(lambda n: least + (most - least) * n / 1000)


def assert_finite(result, but=()):
    for name, values in result.data_vars.items():
        if values.dtype.kind == "f":
            assert not values.isnull().any(), name
            assert name in but or np.isfinite(values).all(), name


@st.composite
def sections(draw):
    width, shape = draw(between(6, 16)), draw(st.sampled_from(["arch", "round", "box"]))
    if shape == "box":
        return tk.Rectangular(width=width, height=draw(between(4, 9)))
    if shape == "round":
        return tk.Circular(radius=width / 2, height=width * draw(between(0.55, 0.9)))
    return tk.Horseshoe(width=width, height=width / 2 + draw(between(0.5, 4)))


fires = between(0, 1).map(lambda share: 300**share)
factors = between(1.05, 3)
models = st.sampled_from(
    [("natural", "calibrated"), ("natural", "published"), ("longitudinal", "published")]
).map(lambda pair: dict(zip(("ventilation", "model"), pair, strict=True)))


# Heat flux


@cases(15)
@given(sections(), fires, models, between(0, 1.2))
def test_flux_is_positive_adds_up_and_mirrors_with_the_fire(section, hrr, model, offset):
    tunnel = tk.Tunnel(section=section, length=800)
    where = {"x": [-60, -7, 0, 7, 60], "s": np.linspace(-0.48, 0.48, 9) * section.liner_perimeter}
    right, left = (tk.heat_flux(tunnel, hrr, offset=y, **where, **model) for y in (offset, -offset))
    assert_finite(right)
    assert right.radiative.min() >= 0 and right.convective.min() >= 0 and right.total.max() > 0
    assert_allclose(right.total, right.radiative + right.convective)
    assert_allclose(right.total, left.total[:, ::-1], rtol=1e-4, atol=1e-5)
    if model["ventilation"] == "natural":
        assert_allclose(right.total, right.total[::-1], rtol=1e-4, atol=1e-5)


@cases(10)
@given(sections(), fires, factors, models)
def test_a_larger_fire_puts_more_heat_on_the_liner(section, hrr, factor, model):
    flux = tk.heat_flux(tk.Tunnel(section=section, length=800), [hrr, factor * hrr], **model)
    small, large = flux.total.sum(["x", "s"]).values
    assert large > small


@cases(8)
@given(sections(), fires, models)
def test_a_batch_and_other_units_give_the_same_flux(section, hrr, model):
    tunnel = tk.Tunnel(section=section, length=800)
    batch = tk.heat_flux(tunnel, [50, hrr], x=[3.048, 30.48], s=0.3048, **model)
    alone = tk.heat_flux(tunnel, f"{1000 * hrr!r} kW", x=["10 ft", "100 ft"], s="12 in", **model)
    assert_allclose(batch.total.isel(sample=1), alone.total, rtol=1e-4)


# Conduction


@st.composite
def liners(draw):
    concrete = tk.Concrete.eurocode(draw(between(0, 0.1)), draw(between(1800, 2800)))
    layers = draw(st.lists(between(0.005, 0.06), max_size=2))
    return tk.Liner(
        thickness=draw(between(0.1, 0.8)),
        cover=draw(between(0.015, 0.09)),
        concrete=concrete,
        protection=[tk.Protection(thickness=each) for each in layers],
    )


@cases(15)
@given(liners(), between(20, 1400), between(60, 14_400), st.booleans())
def test_a_liner_stays_between_the_air_and_the_gas(liner, gas, duration, spalling):
    slab = tk.heat_liner(liner, gas=gas, duration=duration, spalling=spalling)
    assert_finite(slab)
    assert slab.temperature.min() > 20 - 0.01 and slab.temperature.max() < gas + 0.01
    assert slab.temperature.diff("depth").max() < 0.01
    assert slab.spall_depth.diff("time").min() >= 0
    assert 0 <= slab.final_spall_depth <= liner.thickness * spalling
    assert (slab.peak_temperature - slab.temperature.max("time")).min() > -0.5


@cases(12)
@given(liners(), between(1, 130), factors, between(60, 7200))
def test_more_flux_is_hotter_and_a_board_is_cooler(liner, flux, factor, duration):
    exposure = {"duration": duration, "spalling": False}
    both = tk.heat_liner(liner, flux=[flux, factor * flux], **exposure).peak_temperature
    board = liner.replace(protection=[tk.Protection(thickness=0.02), *liner.protection])
    behind = tk.heat_liner(board, flux=flux, **exposure).peak_temperature
    assert both.diff("sample").min() > -0.01
    assert behind[0] < both[0, 0] + 0.01


@cases(12)
@given(between(0.5, 3), between(700, 1500), between(1, 60), between(300, 7200))
def test_a_liner_that_loses_nothing_holds_all_the_heat(conductivity, capacity, flux, duration):
    concrete = tk.Concrete.custom(conductivity=conductivity, specific_heat=capacity, density=2300)
    closed = {"convection": 0, "emissivity": 0, "back_convection": 0, "spalling": False}
    slab = tk.heat_liner(tk.Liner(concrete=concrete), flux=flux, duration=duration, **closed)
    held = 2300 * capacity * (slab.temperature.isel(time=-1) - 20).integrate("depth")
    assert held == pytest.approx(1000 * flux * duration, rel=1e-3)


# Fire curves


@cases(25)
@given(fires, between(5, 2000), between(0.01, 1), between(2e-4, 5e-3), between(0.5, 1))
def test_a_design_fire_releases_its_energy_in_one_peak(hrr, energy, growth, decay, efficiency):
    fire = tk.design_fire(hrr, energy=energy, growth=growth, decay=decay, efficiency=efficiency)
    top = int(np.argmax(fire.values))
    assert fire.min() >= 0 and fire.max() == pytest.approx(hrr)
    assert np.diff(fire.time).min() >= 0
    assert (np.diff(fire[: top + 1]) >= 0).all() and (np.diff(fire[top:]) <= 0).all()
    assert fire.integrate("time") / 1000 == pytest.approx(efficiency * energy, rel=0.01)


@cases(15)
@given(st.sampled_from(["iso834", "hydrocarbon", "hcm", "rws", "rabt-road"]), between(1, 400))
def test_a_standard_fire_does_not_depend_on_when_it_is_stopped(name, minutes):
    part = tk.standard_fire(name, duration=f"{minutes!r} min")
    whole = tk.standard_fire(name, duration="7 h")
    assert part.time[-1] == pytest.approx(60 * minutes)
    assert part.min() >= 15 and part.max() <= 1350
    assert_allclose(part, np.interp(part.time, whole.time, whole), atol=0.5)


# Airflow


@cases(25)
@given(sections(), fires, factors, st.sampled_from(["kennedy", "li", "wu-bakar", "beyer"]))
def test_critical_velocity_rises_with_the_fire_and_downhill(section, hrr, factor, method):
    small, large = tk.critical_velocity(section, [hrr, factor * hrr], method=method).values
    # Beyer's equations fall a little for the largest fires, as the gas's heat capacity rises.
    assert 0 < small <= large * (1.02 if method == "beyer" else 1 + 1e-9) < 10
    assert tk.critical_velocity(section, hrr, method=method, grade="-4 %") >= small * (1 - 1e-9)
    assert tk.backlayering_length(section, hrr, 1.001 * small, method=method) == 0
    assert tk.backlayering_length(section, hrr, 0.7 * small, method=method) > 0


@st.composite
def bores(draw):
    """A tunnel with fans and the same seen from its other end, and a fire's place in the first."""
    length, grade = draw(between(300, 3000)), draw(between(-0.05, 0.05))
    fan = {"count": draw(st.integers(1, 8)), "thrust": draw(between(300, 1500))}
    place, section = length * draw(between(0.03, 0.2)), draw(sections())
    return (
        tk.Tunnel(
            section=section, length=length, grade=grade, jet_fans=[{**fan, "position": place}]
        ),
        tk.Tunnel(
            section=section,
            length=length,
            grade=-grade,
            jet_fans=[{**fan, "position": length - place, "direction": "reverse"}],
        ),
        length * draw(between(0.25, 0.9)),
    )


@cases(15)
@given(bores(), fires, between(-60, 60))
def test_steady_flow_balances_and_is_the_same_from_the_other_end(bore, hrr, wind):
    tunnel, mirror, place = bore
    flow = tk.steady_airflow(tunnel, hrr, fire_position=place, wind_pressure=wind)
    back = tk.steady_airflow(mirror, hrr, fire_position=tunnel.length - place, wind_pressure=-wind)
    assert_finite(flow)
    assert abs(flow.pressure.sum()) < 1e-4 * abs(flow.pressure).sum()
    assert flow.temperature.min() >= 20 - 1e-9
    assert back.velocity == pytest.approx(-float(flow.velocity), rel=1e-5)


@cases(15)
@given(bores(), fires, between(-60, 60))
def test_more_wind_never_slows_the_flow_that_it_follows(bore, hrr, wind):
    tunnel, _, place = bore
    flow = tk.steady_airflow(
        tunnel, hrr, fire_position=place, wind_pressure=wind + np.arange(9) * 5
    )
    assert flow.velocity.diff("sample").min() > 0


# Smoke and escape


def study_of(tunnel, **tables):
    return tk.Study(tunnel=tunnel, smoke={"cell": tunnel.length / 50, "interval": 20}, **tables)


def burn(study, hrr, place, **keys):
    return tk.simulate_smoke(study, hrr, fire_position=place, duration=600, **keys)


@cases(10)
@given(bores(), fires, between(-30, 30))
def test_smoke_keeps_its_bounds_and_its_soot(bore, hrr, wind):
    tunnel, _, place = bore
    smoke = burn(study_of(tunnel), hrr, place, wind_pressure=wind)
    assert_finite(smoke, but=[name for name in smoke if name.endswith("_time")])
    assert smoke.temperature.min() > 20 - 1e-3
    assert min(smoke[name].min() for name in ("co", "co2", "o2", "extinction", "visibility")) >= 0
    assert (smoke.hrr <= smoke.design_hrr * (1 + 1e-9)).all()
    inside = (smoke.soot * smoke.area).sum("position") * smoke.attrs["cell_length"]
    scale = {"kg/m3": 1, "g/m3": 1e-3, "mg/m3": 1e-6}[smoke.soot.attrs["units"]]
    assert_allclose(scale * inside + smoke.soot_out, smoke.soot_made, rtol=1e-4, atol=1e-9)


@cases(8)
@given(bores(), fires, between(-30, 30))
def test_smoke_is_the_same_from_the_other_end(bore, hrr, wind):
    tunnel, mirror, place = bore
    there = burn(study_of(tunnel), hrr, place, wind_pressure=wind)
    back = burn(study_of(mirror), hrr, tunnel.length - place, wind_pressure=-wind)
    assert_allclose(there.velocity, -back.velocity[:, ::-1], atol=0.02)
    assert_allclose(there.temperature, back.temperature[:, ::-1], rtol=0.01)


def spreading(centre, speed, density):
    """Smoke that spreads both ways in 600 m, and thickens behind its fronts."""
    time, position = np.arange(0, 901, 30.0), np.arange(2.5, 600, 5)
    depth = np.clip((speed * time[:, None] - abs(position - centre)) / 100, 0, 1) * density
    fields = {"extinction": 3 * depth, "temperature": 20 + 150 * depth, "co": 3000 * depth}
    return xr.Dataset(
        {name: (("time", "position"), values) for name, values in fields.items()},
        coords={"time": time, "position": position},
    )


@cases(8)
@given(
    between(101, 499),
    between(0.5, 4),
    between(0.1, 1),
    between(0, 300),
    st.sampled_from(["dose", "simple"]),
)
def test_no_more_die_with_an_exit_or_thinner_smoke(place, speed, density, alarm, model):
    study = tk.Study(tunnel={"section": tk.Horseshoe(width=9, height=7), "length": 600})

    def deaths(place=place, density=density, exits=(200,)):
        smoke, keys = spreading(place, speed, density), {"model": model, "exits": exits}
        found = tk.simulate_egress(
            study, smoke, alarm=alarm, people=0.5, fire_position=place, **keys
        )
        assert found.mortality.min() >= 0 and found.mortality.max() <= 1
        assert found.people.sum() == pytest.approx(300)
        return float(found.fatalities)

    lost = deaths()
    assert deaths(exits=(200, 450)) <= lost + 1e-9
    assert deaths(density=density / 2) <= lost + 1e-9
    assert deaths(place=600 - place, exits=(400,)) == pytest.approx(lost, abs=1e-6)


# Operation


@cases(8)
@given(
    between(200, 5000),
    st.integers(1, 2),
    st.integers(1, 3),
    between(1000, 90_000),
    st.integers(0, 2**32),
)
def test_years_of_operation_add_up_and_keep_their_first_samples(length, bores, lanes, cars, seed):
    section = tk.Horseshoe(width=9, height=7)
    study = tk.Study(
        tunnel={"section": section, "length": length, "bores": bores, "lanes": lanes},
        traffic={"daily": {"car": cars, "hgv": cars / 10}},
    )
    years = tk.simulate_operations(study, years=1, samples=3, seed=seed)
    assert years.loss.min() >= 0 and years.events.min() >= 0
    assert years.functionality.min() >= 0 and years.functionality.max() <= 1
    assert_allclose(years.resilience_index, 1 - years.loss.sum("kind") / (365 * 24 * 60))
    assert_allclose(years.functionality.astype(float).mean("time"), years.resilience_index, 1e-5)
    fewer = tk.simulate_operations(study, years=1, samples=2, seed=seed, histories=False)
    assert_allclose(fewer.loss, years.loss[:, :2])
