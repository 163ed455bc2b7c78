from pathlib import Path

import pytest
from oracles import UNEQUAL, check, saved, table

from camsynth import Channel, Disc, Modulator, Sley, build


def test_the_least_base_radius_of_the_default():
    result = build(Disc(base_radius="auto"))
    assert result.design.base_radius == pytest.approx(14.2901, abs=1.1e-4)
    assert "pressure-angle decides" in result.search_report[0]


@pytest.mark.parametrize(
    ("keys", "decides"),
    [
        ({"offset": 6}, "pressure-angle"),
        ({"offset": -6, "rotation": "cw", "closure": "groove"}, "pressure-angle"),
        (
            {"follower": "knife", "offset": -4, "closure": "conjugate", "max-pressure-angle": 20},
            "pressure-angle",
        ),
        ({"follower": "flat", "min-radius": 8, "closure": "conjugate"}, "curvature"),
        (
            {"follower": "swing-roller", "closure": "conjugate", "max-pressure-angle": 24},
            "pressure-angle",
        ),
        ({"follower": "swing-flat"}, "undercut"),
        ({"bore": 70}, "interference"),
        ({"load": 2000, "thickness": 10, "max-contact-stress": 960}, "contact-stress"),
    ],
)
def test_a_sized_cam_passes_and_a_smaller_one_does_not(keys, decides):
    result = build(Disc.from_keys({"motion": UNEQUAL, "base-radius": "auto", **keys}))
    smaller = build(result.design.changed({"base-radius": result.design.base_radius - 0.01}))
    assert result.status == "pass" and f"{decides} decides" in result.search_report[0]
    assert decides in {c.name for c in smaller.checks if c.status != "pass"}


@pytest.mark.parametrize(("rotation", "sign"), [("ccw", 1), ("cw", -1)])
def test_the_automatic_offset_balances_rise_and_fall(rotation, sign):
    design = Disc(motion=UNEQUAL, offset="auto", base_radius="auto", rotation=rotation)
    result = saved(design)
    angles = table("disc-cam.csv")["pressure_angle_deg"]
    assert (angles[:1000].max(), angles[1400:].max()) == pytest.approx((30, 30), abs=0.01)
    assert result.design.offset * sign > 1
    assert check(build(result.design.changed({"offset": 0})), "pressure-angle").value > 31


def test_no_size_that_passes_is_a_failure():
    result = build(Disc(closure="conjugate", base_radius="auto", counter_base_radius=10))
    assert not result.ok and "it breaks pressure-angle" in result.search_report[0]
    assert build(result.design).summary() == result.summary()


def test_the_nearest_size_is_judged_by_its_loads_too():
    """At 14.29 mm the pressure angle all but passes, and the stress is far from it."""
    result = build(Disc(base_radius="auto", load=5000, thickness=5, max_contact_stress=100))
    assert result.design.base_radius == 5000 and "breaks contact-stress." in result.search_report[0]


@pytest.mark.parametrize("motion", [None, "rise 20 over 180; fall 20 over 180"])
def test_a_cam_with_corners_can_be_sized(motion):
    result = build(Disc(base_radius="auto", law="linear", motion=motion))
    assert result.ok and check(result, "pressure-angle").value <= 30
    assert build(Disc(base_radius=1, law="linear", motion=motion)).status != "pass"


def test_sizing_says_when_a_limit_is_lacking(cli):
    assert "nose is sharp" in cli("disc --follower flat --base-radius auto").out
    run = cli(
        "disc --follower flat --base-radius auto --motion", "rise 10 over 180; fall 10 over 180"
    )
    assert run.code == 2 and "--min-radius" in run.err


def test_a_search_is_reported_and_saved_as_plain_numbers(cli, short_search):
    """docs/search.md, which is run too, brings this modulator under 29.9° by three dimensions."""
    run = cli("modulator --minimize pressure-angle --vary alpha=30:50")
    assert run.code == 0 and "Before: alpha 47" in run.out and "After: alpha 50" in run.out
    assert "vary" not in Path("out/modulator.toml").read_text()


def test_a_search_is_seeded_and_holds_the_user_s_limits(short_search):
    design = Disc(vary=["base-radius=5:60"], minimize="size", max_pressure_angle=30)
    first, second = build(design), build(design)
    assert first.summary() == second.summary()
    assert first.design.base_radius == pytest.approx(14.2901, abs=1e-3) and first.ok


@pytest.mark.parametrize(
    ("design", "key", "best"),
    [
        (Modulator(vary=["dwell=10:60"], minimize="acceleration"), "dwell", 10),
        (Sley(vary=["crank=50:80"], minimize="acceleration"), "crank", 50),
        (
            Disc(vary=["thickness=5:20"], minimize="contact-stress", load=500, thickness=10),
            "thickness",
            20,
        ),
        (Modulator(vary=["dwells=1:4"], minimize="acceleration"), "dwells", 2),
    ],
)
def test_each_goal(design, key, best, short_search):
    assert build(design).design[key] == pytest.approx(best, abs=1e-3)


def test_if_nothing_passes_the_nearest_design_is_given(cli, short_search):
    run = cli("disc --vary base-radius=5:12 --max-pressure-angle 30 --json")
    assert run.code == 1 and run.json["design"]["base-radius"] == 12
    assert "it breaks pressure-angle" in run.err
    assert not Path("out/disc-cam.dxf").exists()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("disc --minimize size", "--vary"),
        ("disc --vary law=1:2", "not a number"),
        ("disc --vary offset=1", "FROM:TO"),
        ("disc --vary arm=50:70", "no effect"),
        ("sley --vary crank=1:9", "without a cam"),
        ("disc --vary offset=1:9 --minimize contact-stress", "--thickness"),
    ],
)
def test_a_bad_search_is_refused(cli, words, message):
    run = cli(words)
    assert run.code == 2 and message in run.err


def test_the_optimal_channel_beats_the_cosine():
    cosine, optimal = build(Channel()), build(Channel(law="optimal"))
    assert optimal.status == "pass"
    assert optimal.figures["peak_slope_deg"] <= cosine.figures["peak_slope_deg"]
    assert optimal.figures["peak_acceleration"] < 0.94 * cosine.figures["peak_acceleration"]
