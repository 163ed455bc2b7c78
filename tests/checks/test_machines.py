"""Axes on one shaft: against closed forms, brute force, and the files as they are written."""

import json
import math
import pickle
import re
from pathlib import Path
from random import Random

import ezdxf
import numpy as np
import pytest
from oracles import ROOT, contents, saved

import camsynth
from camsynth import CamsynthError, Disc, Machine, Modulator, Motion

LOOM = ROOT / "profiles" / "loom.toml"
STROKE = "rise 20 over 90 cosine; fall 20 over 90 cosine; dwell"


def machine(*rules, **placed):
    """Each axis is a motion's text or a design, and any phase and ratio."""
    axes = []
    for name, given in placed.items():
        design, *more = given if isinstance(given, tuple) else [given]
        design = Motion(motion=design) if isinstance(design, str) else design
        axes.append(
            {"name": name, "design": design, **dict(zip(("phase", "ratio"), more, strict=False))}
        )
    tables = [dict(zip(("require", "while"), reversed(rule), strict=False)) for rule in rules]
    return Machine(axis=axes, rule=tables, format="csv")


def timing(design):
    return [check for check in camsynth.build(design).checks if check.name == "timing"]


def write(name, text):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text, encoding="utf-8")


def with_axis(design, more=""):
    return f'mechanism = "machine"\n[[axis]]\nname = "a"\ndesign = {design}\n{more}'


@pytest.mark.parametrize("phase", [180, 150, 125, 100, 90.001])
def test_a_margin_in_closed_form(phase):
    """A cosine of 20 passes 15 at two thirds of its span, and 5 at one third."""
    (check,) = timing(machine(("a > 15", "b < 5"), a=STROKE, b=(STROKE, phase)))
    assert check.value == pytest.approx(min(phase + 30 - 120, 60 + 360 - phase - 150), abs=1e-5)
    assert check.at_deg == pytest.approx((120 + phase + 30) / 2, abs=1e-3)
    assert check.status == "pass"


@pytest.mark.hints
def test_a_clash_is_negative_by_its_length_and_its_hint_clears_it():
    design = machine(("a > 15", "b < 5"), a=STROKE, b=(STROKE, 80))
    (check,) = timing(design)
    assert (check.status, check.value, check.at_deg) == ("fail", pytest.approx(-10), 115)
    assert "from 110.0° to 120.0°" in check.message and "phase = 91 in the axis b" in check.hint
    assert timing(design.changed({"b.phase": 91}))[0].status == "pass"


def test_a_brush_between_two_samples_is_found():
    """It is over the level for 0.02°, and no sample lies there."""
    level = 10 + 10 * math.cos(math.radians(0.01))
    wave = "rise 20 over 360 formula(u)"
    design = machine((f"10 + 10*sin((a*18 + 0.37)*pi/180) < {level:.12f}",), a=wave)
    assert timing(design)[0].value == pytest.approx(-0.02, rel=0.01)


def test_a_dwell_is_at_its_level_and_not_over_it():
    held = "rise 20 over 90; dwell 90; fall 20 over 90; dwell"
    rules = ("a >= 20", "input < 200"), ("a > 20", "input < 0")
    at, over = timing(machine(*rules, a=held))
    assert at.value == pytest.approx(20, abs=0.02)
    assert over.status == "warn" and "never applies" in over.message


def test_a_rule_that_mixes_axes_has_the_slip_that_would_break_it():
    """Two ramps that cross sum to 20 + 2·slip/9 before they meet at the top."""
    ramps = "rise 20 over 90 linear; fall 20 over 90 linear; dwell"
    (check,) = timing(machine(("a + b < 25",), a=ramps, b=(ramps, 120)))
    assert check.value == pytest.approx(120 - 90 * 15 / 20, abs=1e-3)
    assert "until a comes 52.5° later" in check.message
    (check,) = timing(machine(("a + b < 45",), a=ramps, b=(ramps, 120)))
    assert (check.status, check.value) == ("pass", None)


LAWS = {
    "cycloid": lambda u: u - np.sin(2 * np.pi * u) / (2 * np.pi),
    "cosine": lambda u: (1 - np.cos(np.pi * u)) / 2,
    "poly345": lambda u: u**3 * (10 - 15 * u + 6 * u * u),
}


def sampled_margin(applies, holds, step):
    """By brute force, round a ring of samples."""
    clash = applies & ~holds
    if clash.all():
        return -len(clash) * step
    if clash.any():
        rolled = np.roll(clash, -clash.argmin())
        edges = np.flatnonzero(np.diff(rolled, append=False))
        return -np.diff(edges)[::2].max() * step
    wanted, barred = np.flatnonzero(applies), np.flatnonzero(~holds)
    barred = np.concatenate([barred - len(clash), barred, barred + len(clash)])
    after = np.searchsorted(barred, wanted)
    return min((barred[after] - wanted).min(), (wanted - barred[after - 1]).min()) * step


def is_broken(rule, exact, axis, slip):
    applies, holds = rule(**exact | {axis: np.roll(exact[axis], slip)})
    return (applies & ~holds).any()


@pytest.mark.seeds(3)
def test_margins_agree_with_brute_force_on_random_machines(seed):
    random, placed, exact = Random(seed), {}, {}
    ratios = [random.choice([1, 1, 1, 2, 1 / 2, 1 / 3, 3 / 2]) for _ in "abc"]
    turns = next(n for n in (1, 2, 3, 6) if all(n * ratio % 1 == 0 for ratio in ratios))
    theta = np.arange(360 * turns * 200) / 200
    for name, ratio in zip("abc", ratios, strict=True):
        up, top, down = (round(random.uniform(5, 50), 2) for _ in range(3))
        law, phase = random.choice(list(LAWS)), random.uniform(-360, 360)
        text = f"rise 20 over {up} {law}; dwell {top}; fall 20 over {down} {law}; dwell"
        placed[name], own = (text, phase, ratio), ratio * (theta - phase) % 360
        shares = own / up, (own - up - top) / down
        exact[name] = 20 * np.subtract(*(LAWS[law](np.clip(u, 0, 1)) for u in shares))
    p, q, r = (round(random.uniform(1, 19), 3) for _ in range(3))
    rules = {
        (f"a > {p}", f"b < {q}"): lambda a, b, c: (a > p, b < q),
        (f"{p} < c < {p + 0.5}", f"not (a > {q} or b >= {r})"): lambda a, b, c: (
            (p < c) & (c < p + 0.5),
            (a <= q) & (b < r),
        ),
        (f"a - c > {r} or b > {p}", f"abs(c - 10) > {q / 2}"): lambda a, b, c: (
            (a - c > r) | (b > p),
            abs(c - 10) > q / 2,
        ),
    }
    for check, rule in zip(timing(machine(*rules, **placed)), rules.values(), strict=True):
        margin = sampled_margin(*rule(**exact), 0.005)
        if "until" in check.message:  # a slip of one axis comes before the gap closes
            axis, way = re.search(r"until (.) comes \S+ (\w+)", check.message).groups()
            slip = round(check.value * 200) * (1 if way == "later" else -1)
            assert check.value < margin and is_broken(rule, exact, axis, slip + 3 * np.sign(slip))
        else:
            assert check.value == pytest.approx(margin, abs=0.011)
        for axis in "abc" if check.value > 0.02 else "":
            slips = np.array([-1, -0.5, 0.5, 1]) * (check.value - 0.015) * 200
            assert not any(is_broken(rule, exact, axis, int(slip)) for slip in slips)
        assert (check.status == "fail") == (check.value < 0)


def keyway_of(path):
    lines = ezdxf.readfile(path).modelspace().query("LINE[layer=='bore']")
    middles = [complex(*((line.dxf.start + line.dxf.end) / 2).vec2) for line in lines]
    return np.angle(max(middles, key=abs))


@pytest.mark.parametrize(("rotation", "turn"), [("ccw", 1), ("cw", -1)])
@pytest.mark.parametrize(("phase", "ratio"), [(35, 1), (-200, 0.5), (50, 3)])
def test_keyed_to_its_shaft_a_cam_is_in_time(rotation, turn, phase, ratio):
    """The shaft's key starts on +X. A knife on +Y rides the written contour."""
    cam = Disc(follower="knife", rotation=rotation, bore=20, keyway=(6, 3), motion=STROKE)
    saved(machine(a=(cam, phase, ratio)).changed({"format": "dxf,csv"}))
    key = keyway_of("machine-a-cam.dxf")
    x, y = np.loadtxt("machine-a-cam.csv", delimiter=",", skiprows=1, usecols=(1, 2)).T
    theta, lift = np.loadtxt("machine-motion.csv", delimiter=",", skiprows=1).T
    under = np.pi / 2 + key - turn * ratio * np.radians(theta)
    ridden = np.interp(under, np.arctan2(y, x), np.hypot(x, y), period=2 * np.pi) - 40
    assert ridden == pytest.approx(lift, abs=0.001)
    own = np.clip(ratio * (theta - phase) % 360, 0, 180)
    assert lift == pytest.approx(10 - 10 * np.cos(np.radians(2 * own)), abs=1e-5)
    assert theta[-1] == pytest.approx(360 / min(ratio, 1), rel=1e-3)


def test_a_barrel_s_keyway_lies_under_the_follower_at_the_shaft_s_zero():
    barrel = camsynth.Barrel(bore=30, keyway=(8, 3), motion=STROKE, closure="spring", tolerance=0.1)
    saved(machine(a=(barrel, -60)).changed({"format": "stl"}))
    facets = np.frombuffer(Path("machine-a-cam.stl").read_bytes()[84:], "(4,3)<f4,<u2")["f0"]
    x, y, z = facets[:, 1:].reshape(-1, 3).T
    radius, angle = np.hypot(x, y), np.degrees(np.arctan2(y, x))
    assert np.unique(angle[abs(radius - math.hypot(18, 4)) < 1e-3]).mean() == pytest.approx(
        60, abs=0.01
    )
    assert angle[z.argmax()] == pytest.approx(90, abs=2)  # so the solid's angle is the input's


def test_a_keyway_is_checked_where_it_is_turned_to():
    cam = Disc(bore=60, keyway=(10, 14), motion=STROKE)
    statuses = [camsynth.build(machine(a=(cam, phase))).ok for phase in (0, 180)]
    assert statuses == [True, False]


def wave(**more):
    return Disc(
        motion="rise 20 over 180 cosine; fall 20 over 180 cosine", closure="groove", mass=3, **more
    )


def test_the_summed_torque_and_flywheel_in_closed_form():
    """A mass on a cosine draws A·sin 2θ; at twice the speed, 8A·sin 4θ of the main shaft."""
    speed = 300 * math.tau / 60
    one = 3 * 0.01**2 * speed**2 / 2
    keys = {"rpm": 300, "speed-fluctuation": 0.02}
    result = camsynth.build(machine(a=wave(), b=(wave(), 30)).changed(keys))
    peak = 2 * one * math.cos(math.radians(30))
    assert result.figures["peak_drive_torque_n_m"] == pytest.approx(peak)
    assert result.figures["rms_drive_torque_n_m"] == pytest.approx(peak / math.sqrt(2))
    assert result.figures["flywheel_kg_m2"] == pytest.approx(peak / (0.02 * speed**2), rel=1e-4)
    torque = camsynth.build(machine(a=(wave(), 0, 2)).changed(keys)).motion([10])[
        "drive_torque_n_m"
    ]
    assert torque == pytest.approx(8 * one * math.sin(math.radians(40)))


def test_a_search_finds_the_phase_of_most_margin_and_of_least_torque(short_search):
    design = machine(("a > 15", "b < 5"), a=STROKE, b=(STROKE, 20))
    result = camsynth.build(design.changed({"vary": "b.phase=0:360"}))
    assert result.design["b.phase"] == pytest.approx(180, abs=0.01)
    assert result.figures["timing_margin_deg"] == pytest.approx(90, abs=0.01)
    search = {"vary": "b.phase=0:170", "minimize": "torque"}
    assert camsynth.build(machine(a=wave(), b=wave()).changed(search)).design["b.phase"] == 90


@pytest.mark.hints
def test_the_loom_passes_and_fails_when_its_dwell_is_cut(cli):
    assert cli("build", LOOM).code == 0
    rows = cli("machine --json --sweep dobby.dwell=10,30", LOOM).json
    assert [row["status"] for row in rows] == ["fail", "pass"]
    assert "the shed is open" in Path("out/loom-sweep.csv").read_text()
    write("cut/loom.toml", LOOM.read_text("utf-8").replace("dwell = 30", "dwell = 10"))
    before, run = contents(), cli("build cut --format dxf,html")
    assert run.code == 1 and "is broken for 1.28" in run.out
    changed = {name for name, content in contents().items() if before.get(name) != content}
    assert {name for name in changed if "failed" not in name} == {
        "loom.toml",
        "loom.json",
        "index.html",
    }


def test_every_mechanism_may_be_an_axis():
    kinds = [getattr(camsynth, name) for name in camsynth.__all__[:11]]
    axes = {f"the_{kind.mechanism}": (kind(), 7 * n) for n, kind in enumerate(kinds)}
    rules = [(f"{name} > -999",) for name in ("the_linear", "the_rapier.sley", "the_machine.feed")]
    result = camsynth.build(machine(*rules, **axes).changed({"format": "csv,html"}))
    assert len(camsynth.save(result)) > 40
    columns = result.motion()
    for name, (design, phase) in list(axes.items()):
        if not design.axes and name not in ("the_channel", "the_linear"):
            alone = camsynth.build(design)
            (expected,) = alone.motion([40])[f"position_{alone.unit}"]
            assert columns[f"{name}_{alone.unit}"][10 * (40 + phase)] == pytest.approx(expected)
    assert next(c.message for c in result.checks if c.name == "input").startswith("the_linear is")
    assert pickle.loads(pickle.dumps(result)).summary() == result.summary()
    assert result.contour("the_shedding-frame2-cam")["x_mm"].shape == (3600,)


def test_a_machine_within_a_machine_is_timed_and_keyed_by_both():
    inner = machine(b=(Disc(bore=20, keyway=(6, 3), motion=STROKE), 30, 2))
    result = camsynth.build(machine(a=(inner, 40, 1 / 4)))
    row = result.summary()["axes"]["a.b"]
    assert (row["phase_deg"], row["ratio"], row["keyway_deg"]) == (160, 0.5, 80)
    assert result.motion([160 + 180])["a.b_mm"] == pytest.approx(20)
    assert result.figures["repeat_deg"] == 1440


def test_a_saved_machine_stands_alone_and_check_covers_its_axes(cli):
    write(
        "parts/lift.csv",
        "deg,mm\n" + "".join(f"{d},{5 - 5 * math.cos(math.radians(d)):.6f}\n" for d in range(360)),
    )
    write(
        "parts/a.toml",
        'mechanism = "disc"\nlift-table = "lift.csv"\nbase-radius = "auto"\nmin-radius = 20',
    )
    write("designs/press.toml", with_axis('"../parts/a.toml"', "phase = 20"))
    assert cli("build designs --out first").code == 0
    assert cli("build designs --out first --check").code == 0
    assert isinstance(
        json.loads(contents("first")["press.json"])["design"]["axis"][0]["design"]["base-radius"],
        float,
    )
    write("parts/a.toml", Path("parts/a.toml").read_text().replace("20", "22"))
    stale = cli("build designs --out first --check")
    assert stale.code == 1 and "press-a-cam.dxf is out of date" in stale.out
    assert "a.base-radius has changed" in stale.out
    for path in Path("parts").iterdir():
        path.unlink()
    assert cli("build first/press.toml --out second").code == 0
    assert contents("first") == contents("second") and "press-a-input.csv" in contents("second")
    assert cli("inspect first/press.toml first/press-a-cam.csv --axis a").code == 0
    assert "name an axis" in cli("inspect first/press.toml first/press-a-cam.csv").err


def test_the_files_of_an_axis_that_has_gone_are_named(cli):
    assert cli("shedding --weave 2/1").code == cli("disc --name shedding-mine").code == 0
    shown = cli("shedding").out.partition("Beware")[2]
    assert "shedding-frame3-cam.dxf" in shown and "mine" not in shown and "frame2" not in shown


def test_what_the_machine_overrides_is_said_and_an_axis_stays_strict():
    result = camsynth.build(machine(a=Disc(rpm=450, format="stl", thickness=5)))
    assert "runs at 100 rpm" in result.notes[0] and "no stl file" in result.notes[1]
    assert [camsynth.build(machine(a=Modulator(strict=s))).ok for s in (False, True)] == [
        True,
        False,
    ]


def test_rules_and_columns_are_in_the_machine_s_unit():
    design = machine(
        ("a > 15mm", "b < 5/25.4"), ("b.velocity > 0", "a < 1"), a=STROKE, b=(STROKE, 150)
    )
    inch = Machine(axis=design.axis, rule=design.rule, unit="in")
    assert timing(inch)[0].value == pytest.approx(60) and timing(inch)[1].status == "pass"
    assert timing(design)[1].status == "fail"
    assert camsynth.build(inch).motion([90])["a_in"] == pytest.approx(20 / 25.4)


DISC = '{ mechanism = "disc" }'
RULE = "[[rule]]\nrequire = "


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_axis('"gone.toml"'), "gone.toml: cannot read the file"),
        (with_axis('"m.toml"'), "m.toml is an axis of itself"),
        (with_axis('"other.toml"'), "m.toml is an axis of itself"),
        (with_axis("3"), "give a design file's name"),
        (with_axis('{ mechanism = "disc", arms = 3 }'), "Did you mean 'arm'"),
        (
            with_axis(DISC, "ratio = 0.333"),
            "does not repeat within 120 turns. Write a fraction of whole numbers",
        ),
        (
            with_axis(
                DISC, f'ratio = "1/11"\n[[axis]]\nname = "b"\nratio = "1/13"\ndesign = {DISC}'
            ),
            "only after 143 turns",
        ),
        (with_axis(DISC, f'[[axis]]\nname = "A"\ndesign = {DISC}'), "two are named 'a'"),
        (with_axis(DISC).replace('"a"', '"weft-in"'), "a rule could not hold 'weft-in'"),
        (with_axis(DISC).replace('"a"', '"input"'), "has another meaning"),
        (
            with_axis(DISC, RULE + '"aa > 1"'),
            "rule 1: require: the name 'aa' is unknown. Did you mean 'a'?",
        ),
        (with_axis(DISC, RULE + '"a.fork > 1"'), "'a.fork' is unknown"),
        (with_axis(DISC, RULE + '"a + 1"'), "expected a comparison"),
        (with_axis(DISC, RULE + '"a == 1"'), "never quite equal"),
        (with_axis(DISC, RULE + '"1 < 2"'), "names no axis"),
        (with_axis(DISC, RULE + '"sin(input) < a"'), "Write sin(input*pi/180)"),
        (with_axis(DISC, RULE + "\"__import__('os') > 1\""), "is unknown"),
        (with_axis(DISC, RULE + f'"{"not " * 40}a > 1"'), "nest only"),
        (with_axis(DISC, '[[rule]]\nwhile = "a > 1"'), "rule 1: the key 'require' is missing"),
        ('format = "gcode"\n' + with_axis(DISC), "axis a: format: gcode needs"),
        ('vary = "b.phase=0:9"\n' + with_axis(DISC), "there is no axis 'b'"),
        ('vary = "a.rpm=1:9"\n' + with_axis(DISC), "the machine sets it"),
        ('mechanism = "machine"', "needs an [[axis]]"),
    ],
)
def test_bad_input_gets_one_clear_error(cli, text, words):
    write("m.toml", text), write("other.toml", with_axis('"m.toml"'))
    run = cli("machine m.toml")
    assert (run.code, run.err.count("\n")) == (2, 1) and words in run.err
    assert not Path("out").exists()


def test_a_rule_with_no_value_fails_and_so_does_an_axis_that_cannot_run():
    assert "has no value" in timing(machine(("sqrt(a - 1) > -1",), a=STROKE))[0].message
    result = camsynth.build(machine(("a.fork > 1",), a=Modulator(output_crank=700)))
    assert not result.ok and "No rule could be judged" in result.notes[0]
    with pytest.raises(CamsynthError, match="no motion"):
        result.motion()


def test_a_rule_sees_a_follower_fall_through_its_band():
    snail = Disc(motion="rise 20 over 360 linear; drop", follower="knife"), 180
    held = "dwell 140; rise 5 over 20; dwell 40; fall 5 over 20; dwell"
    rules = ("3 < hammer < 10", "slide < 1"), ("hammer.velocity > -150",)
    result = camsynth.build(machine(*rules, hammer=snail, slide=held))
    for check in (check for check in result.checks if check.name == "timing"):
        assert check.status == "fail" and check.at_deg == pytest.approx(180, abs=0.01)
    assert "how long that really takes" in result.checks[-1].message


def test_a_polydyne_cam_must_keep_a_rule_when_inched_too():
    cam = Disc(law="poly56789", polydyne=True, natural_frequency=12)
    result = camsynth.build(design := machine(("input < 20", "a < 0.4"), a=cam))
    law, cut = (camsynth.build(cam).motion([20])[f"{k}position_mm"] for k in ("", "cam_"))
    assert law < 0.4 < cut and not result.ok and "inched" in timing(design)[0].message


def test_a_harmless_failure_elsewhere_does_not_hide_a_near_miss():
    """The ramps cross at 24 before 180°, and the far lobes always clash."""
    lobes = "rise 20 over 90 linear; fall over 90 linear; dwell {}; rise 20 over 20; fall over 20"
    ramps, other = (lobes.format(gap) + "; dwell" for gap in (70, 0))
    (check,) = timing(machine(("input < 180", "a + b < 25"), a=ramps, b=(other, 72)))
    assert check.value == pytest.approx(72 - 67.5, abs=1e-3)


def test_an_inner_machine_s_rules_count_and_an_axis_s_own_keyway_angle_does_not():
    cam = Disc(bore=20, keyway=(6, 3), keyway_angle=90, motion=STROKE)
    inner = machine(("a > 15", "b < 5"), a=cam, b=(STROKE, 100))
    result = camsynth.build(machine(press=(inner, 10, 2)))
    assert result.figures["timing_margin_deg"] == pytest.approx(10 / 2)
    assert result.summary()["axes"]["press.a"]["keyway_deg"] == 20
    assert "the phase places the keyway of a" in result.notes[0]
