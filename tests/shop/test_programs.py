"""LinuxCNC runs its programs. The other controls' are held to their published rules."""

import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import shapely
from oracles import PROFILES, Drawn, check, failures, saved, settled, table, tree, xy
from riders import Written

import camsynth
from camsynth import Barrel, Channel, Disc, build
from camsynth.geometry.chain import Chain
from camsynth.result import build_of

NO_CAM_OF_THEIR_OWN = ("sley", "picking", "servo-feed", "loom", "shedding")
CAM_PROFILES = [path for path in PROFILES if path.stem not in NO_CAM_OF_THEIR_OWN]
MILLED = {"format": "gcode", "thickness": 5, "cutter_radius": 4}
BARREL = Barrel(format="gcode", cutter_radius=8, radius=30, depth=8, step_down=4, tolerance=0.004)
CHANNEL = Channel(format="gcode", cutter_radius=1.5, thickness=3, tolerance=0.004)
HOSTILE = (
    "G10 L2 P2 X7 Y8 Z9 R30\nG20 G18 G95 G55 G7 G96 S100 D1000 G64\nG92 X3 Y4 Z5\nG43.1 Z2\n"
    "G91 G90.1\nG41.1 D0.3\n"
)
WRAPPED = (
    "[TRAJ]\nCOORDINATES = X Y Z A\n[AXIS_A]\nWRAPPED_ROTARY = 1\n[AXIS_3]\nWRAPPED_ROTARY = 1\n"
)


class Move(NamedTuple):
    """In mm and degrees; each is a fine polyline."""

    is_rapid: bool
    xy: np.ndarray
    z: np.ndarray
    a: np.ndarray


def canon(program, path, design, before="", wrapped=False):
    """LinuxCNC's calls, with a tool table filled in as the program's header asks."""
    text = Path(path).read_text()
    asked = re.search(r"DIAMETER of T\d+, ([\d.]+) (mm|in)", text)
    inches = float(asked[1]) / (25.4 if asked[2] == "mm" else 1) if asked else 0
    Path("tools.tbl").write_text(f"T{design.tool} P1 D{inches} Z2\n")
    Path("run.nc").write_text(before + text), Path("wrapped.ini").write_text(WRAPPED)
    command = [program("rs274"), *["-i", "wrapped.ini"] * wrapped, "-t", "tools.tbl", "-g"]
    # rs274 keeps its tools in one file at home, which runs in parallel would fight over.
    home = os.environ | {"HOME": str(Path.cwd())}
    options = {"stdin": subprocess.DEVNULL, "capture_output": True, "check": True, "env": home}
    subprocess.run([*command, "run.nc", "out.canon"], **options)
    return re.findall(r"N\.+ (\w+)\((.*)\)", Path("out.canon").read_text())


def moves_of(calls, design):
    unit, here, moves = 25.4 if design.output_unit == "in" else 1, (0j, 99.0, 0.0), []
    for call, text in calls:
        if call not in ("STRAIGHT_TRAVERSE", "STRAIGHT_FEED", "ARC_FEED"):
            continue
        values = [float(value) for value in text.split(",")]
        z, a = values[5:7] if call == "ARC_FEED" else values[2:4]
        start, end = here[0], complex(*values[:2]) * unit
        share, points = np.array([0, 1]), np.array([start, end])
        if call == "ARC_FEED":
            centre, turn = complex(*values[2:4]) * unit, values[4]
            sweep = turn * (turn * np.angle((end - centre) / (start - centre)) % (2 * np.pi))
            share = np.linspace(0, 1, int(abs(sweep) * np.sqrt(abs(start - centre) / 1e-4)) + 2)
            radii = abs(start - centre) + share * (abs(end - centre) - abs(start - centre))
            points = centre + radii * np.exp(1j * (np.angle(start - centre) + sweep * share))
        heights, angles = (
            was + share * (to - was) for was, to in zip(here[1:], (z * unit, a), strict=True)
        )
        moves.append(Move(call == "STRAIGHT_TRAVERSE", points, heights, angles))
        here = end, z * unit, a
    return moves


def cutting(moves, deepest=False):
    """The moves that go anywhere but up or down, below the top or at the full depth."""
    top = min(move.z[-1] for move in moves) + 1e-6 if deepest else -1e-9
    chosen = [m for m in moves if (max if deepest else min)(m.z[0], m.z[-1]) < top]
    return [m for m in chosen if m.a[-1] != m.a[0] or abs(m.xy[-1] - m.xy[0]) > 1e-9]


def dense(moves, radius=0.0, step=0.02):
    """Rows of X, Y and A along some moves."""
    own = np.concatenate([(move.xy.real, move.xy.imag, move.a) for move in moves], axis=1)
    sides = np.delete(np.arange(own.shape[1]), np.cumsum([len(move.xy) for move in moves]) - 1)
    start, way = own[:, sides], own[:, sides + 1] - own[:, sides]
    counts = (np.hypot(np.hypot(*way[:2]), radius * np.radians(way[2])) // step).astype(int) + 1
    walked = np.append(0, np.cumsum(counts + 1))
    side = np.repeat(np.arange(len(counts)), counts + 1)
    return (start[:, side] + way[:, side] * (np.arange(len(side)) - walked[side]) / counts[side]).T


def on_a_cylinder(rows, wall, radius):
    """For each pose and each of a wall's points, the least distance of the other kind from it."""
    x, y, turned = rows[:, 0], rows[:, 1], np.radians(rows[:, 2])
    middle = (wall.real.min() + wall.real.max()) / 2 / radius
    turned = middle + (turned - middle + np.pi) % (2 * np.pi) - np.pi
    laps = 2 * np.pi * radius * np.array([[-1], [0], [1]])

    def apart(pose, point):  # looking down the cutter, along −Z
        return np.hypot(
            radius * np.sin(point.real / radius - turned[pose]) + y[pose], point.imag - x[pose]
        )

    flat, points = radius * turned - y + 1j * x, np.ravel(wall + laps)
    poses = np.arange(len(rows))[::5, None]
    near_points = tree(xy(points)).query(xy(flat[::5]), 40)[1]
    near_poses = tree(xy(np.ravel(flat + laps))).query(xy(wall[::10]), 60)[1] % len(rows)
    return apart(poses, points[near_points]).min(axis=1), apart(near_poses, wall[::10, None]).min(
        axis=1
    )


def exact_wall(result, name, step=0.02):
    """The riders hold this surface to the law."""
    surface = build_of(result).examined.contours[name].surface
    return Chain.exact(surface, finer=8).divided(length=step).start


def assert_cuts_true(program, design, run=None):
    result = saved(design)
    assert result.ok
    design = design.metric
    reach, names = design.cutter_radius + design.stock, list(result.summary()["contours"])
    step = np.sqrt(8 * reach * design.tolerance / 40)  # its sag is a fortieth of the tolerance
    walls = {name: exact_wall(result, name, step) for name in names}
    # rs274 prints four decimals, which in inches is coarser than the program.
    within = design.tolerance + (0.004 if design.output_unit == "in" else 0)
    radius = getattr(design, "radius", 0.0)
    for name in names:
        path = f"{design.name}-{name}.nc"
        moves = run(path) if run else moves_of(canon(program, path, design), design)
        assert not any(move.is_rapid for move in cutting(moves))
        assert min(move.z[-1] for move in moves) == pytest.approx(-design.track_width, abs=0.002)
        assert_enters_on_ramps(moves, design, radius)
        anywhere = dense(cutting(moves), radius, 0.1)
        deepest = dense(cutting(moves, True), radius, step)
        for wall in names if name in ("inner", "outer", "lower", "upper") else [name]:
            if radius:
                nearest = on_a_cylinder(anywhere, walls[wall], radius)[0]
            else:
                nearest = tree(xy(walls[wall])).query(
                    anywhere[::3, :2], distance_upper_bound=reach
                )[0]
            assert nearest.min() > reach - within, "gouge"
        if radius:
            left = on_a_cylinder(deepest, walls[name], radius)[1]
        else:
            left = tree(deepest[:, :2]).query(xy(walls[name][::10]))[0]
            # The cutter is on the follower's side of the wall, where it is half way along.
            wall, middle = walls[name], len(walls[name]) // 2
            cutter = deepest[np.abs(deepest[:, :2] @ [1, 1j] - wall[middle]).argmin(), :2] @ [1, 1j]
            side = np.sign(((cutter - wall[middle]) / (wall[middle + 1] - wall[middle - 1])).imag)
            turn = (
                -1
                if design.mechanism == "modulator" or getattr(design, "rotation", "") == "cw"
                else 1
            )
            is_ring = name in ("outer", "upper") or getattr(design, "side", "") == "inside"
            assert side == (-turn if is_ring else turn)
        assert left.max() < reach + within, "metal left"
    return moves


def assert_enters_on_ramps(moves, design, radius):
    """No move into new depth is steeper than 3°, but for its digits, and no pass too deep."""
    reached = 0.0
    for move in (move for move in moves if move.z[-1] < 0):
        if (turn := abs(move.a[-1] - move.a[0])) or abs(move.xy[-1] - move.xy[0]) > 1e-9:
            length = np.hypot(np.abs(move.xy[1:] - move.xy[:-1]).sum(), radius * np.radians(turn))
            assert move.z[0] - move.z[-1] <= length * np.tan(np.radians(3)) + 0.003
            assert turn <= 90
            reached = min(reached, move.z[-1])
        else:
            assert move.z[-1] >= reached - 1e-9
    levels = sorted({0, *(round(m.z[0], 3) for m in moves if m.is_rapid and m.z[0] < 0)})
    assert np.diff(levels).max() <= (design.step_down or design.cutter_radius) + 0.003


@pytest.mark.parametrize("profile", CAM_PROFILES, ids=lambda path: path.stem)
def test_every_profile_s_program_cuts_its_part(program, profile):
    one_pass = {"format": "gcode", "step-down": 30}
    assert assert_cuts_true(program, settled(profile).changed(one_pass))


@pytest.mark.parametrize(
    "design",
    [
        Disc(**MILLED, milling="conventional", stock=0.3, step_down=2),
        Disc(**MILLED, law="linear", rotation="cw"),
        Disc(**MILLED, follower="flat", law="linear", compensation="controller", tool=7),
        Disc(
            **MILLED, closure="groove", compensation="controller", stock=0.2, milling="conventional"
        ),
        Disc(**MILLED | {"cutter_radius": 9}, closure="groove", compensation="controller"),
        Disc(**MILLED | {"cutter_radius": 10}, closure="groove"),
        Disc(**MILLED, output_unit="in", compensation="controller"),
        BARREL.changed({"follower": "swing-roller", "arm": 45, "depth": 4}),
        BARREL.changed({"follower": "swing-roller", "cutter-radius": 5, "depth": 4}),
        BARREL.changed({"law": "linear", "cutter-radius": 3, "stock": 0.2, "depth": 3}),
        BARREL.changed({"motion": "start 300; rise 20 over 120; fall 20 over 150; dwell"}),
    ],
)
def test_each_option_still_cuts_true(program, design):
    assert assert_cuts_true(program, design)


@pytest.mark.parametrize("design", [Disc(**MILLED, compensation="controller"), BARREL])
def test_modes_and_offsets_that_the_last_program_left_change_nothing(program, design):
    name = next(iter(saved(design).summary()["contours"]))
    clean, hostile = (
        canon(program, f"{design.name}-{name}.nc", design, before) for before in ("", HOSTILE)
    )
    first = [
        next(n for n, c in enumerate(calls) if "STRAIGHT" in c[0]) for calls in (clean, hostile)
    ]
    assert hostile[first[1] + 1 :] == clean[first[0] + 1 :]
    state = dict(hostile[: first[1]])
    assert set(state["SET_G92_OFFSET"]) <= set("0., -") and state["SET_G5X_OFFSET"][0] == "1"
    assert state["USE_TOOL_LENGTH_OFFSET"].split()[2] == "50.8000,"
    assert state["SET_MOTION_CONTROL_MODE"] == f"CANON_CONTINUOUS, {design.tolerance / 10:.6f}"
    assert (state["SET_XY_ROTATION"], state["SET_NAIVECAM_TOLERANCE"]) == ("0.0000", "0.0000")
    assert state["SET_SPINDLE_MODE"] == "0 0.0000"


@pytest.mark.parametrize(
    ("design", "direction"),
    [
        (BARREL, "iso"),
        (BARREL, "reversed"),
        (CHANNEL, "iso"),
        (CHANNEL.changed({"cutter-radius": 1}), "reversed"),
    ],
)
def test_a_wrapped_axis_cuts_the_same_whichever_way_it_counts(program, design, direction):
    design = design.changed({"rotary-direction": direction})

    def wrapped(path):
        assert f"({direction}: +A turns" in Path(path).read_text()
        plain, moves = (
            moves_of(canon(program, path, design, HOSTILE, w), design) for w in (False, True)
        )
        steps = [np.diff([move.a for move in cutting(one)]) for one in (plain, moves)]
        assert steps[0] == pytest.approx(steps[1], abs=2e-4)
        return [move._replace(a=move.a * (1 if direction == "iso" else -1)) for move in moves]

    assert assert_cuts_true(program, design, wrapped)


def test_the_feed_along_a_cylinder_is_the_one_asked_for(program):
    saved(BARREL)
    text = Path("barrel-lower.nc").read_text()
    x, a, rate = np.array(re.findall(r"G1 X(\S+) .*A(\S+) F(\S+)", text), float).T
    assert rate * np.hypot(x, 30 * np.radians(a)) == pytest.approx(200, rel=1e-4)


@pytest.mark.parametrize(("milling", "clockwise"), [("climb", True), ("conventional", False)])
def test_the_direction_of_cut_and_tangent_leads(program, milling, clockwise):
    design = Disc(milling=milling, rotation="cw", **MILLED)
    path = np.concatenate([move.xy for move in cutting(assert_cuts_true(program, design), True)])
    steps = np.diff(path)[np.abs(np.diff(path)) > 1e-6]
    assert shapely.LinearRing(xy(path)).is_ccw != clockwise
    assert np.abs(np.angle(steps[1:] / steps[:-1])).max() < 0.01
    assert np.abs(exact_wall(build(design), "cam") - path[[1, -1], None]).min() > 7


def test_a_wide_groove_keeps_no_rib(program):
    design = Disc(closure="groove", **MILLED | {"cutter_radius": 1.7})
    saved(design.changed({"format": "gcode,csv"}))
    programs = (canon(program, f"disc-{wall}.nc", design) for wall in ("inner", "outer"))
    cuts = np.concatenate([dense(cutting(moves_of(calls, design), True)) for calls in programs])
    inner, outer = (table(f"disc-{wall}.csv")[::40] for wall in ("inner", "outer"))
    across = np.linspace(inner["x_mm"] + 1j * inner["y_mm"], outer["x_mm"] + 1j * outer["y_mm"], 41)
    assert tree(cuts[:, :2]).query(xy(across.ravel()))[0].max() < 1.702


@pytest.mark.parametrize("follower", ["roller", "swing-roller"])
def test_a_small_cutter_on_a_barrel_warns_of_what_it_leaves_at_the_bottom(program, follower):
    design = Barrel(format="gcode", cutter_radius=5, follower=follower)
    warning = next(c for c in saved(design).checks if c.status == "warn")
    saved(Barrel(name="bottom", radius=50, follower=follower, tolerance=0.00001, format="dxf"))
    wall, moves = (
        Written("bottom-lower.dxf"),
        moves_of(canon(program, "barrel-lower.nc", design), design),
    )
    points = wall(np.arange(0, wall.length, 0.02))
    left = on_a_cylinder(dense(cutting(moves, True), 50), points, 50)[1].max() - 5
    assert warning.value == pytest.approx(left, rel=0.02)


# Grbl's are from its parser. The others are common to every mill of the make.
ON_TAPE = "G0 G1 G2 G3 G17 G20 G21 G40 G41 G42 G43 G52 G54 G64 G80 G90 G91 G93 G94 M3 M5 M6 M30"
CODES = {
    "grbl": "G0 G1 G2 G3 G17 G20 G21 G40 G49 G54 G61 G80 G90 G91.1 G92.1 G94 M2 M3 M5",
    "fanuc": ON_TAPE,
    "haas": f"{ON_TAPE} G187",
}
LETTERS = {"grbl": "GMSFXYZIJ", "fanuc": "GMSFXYZIJADHT", "haas": "GMSFXYZIJADHTPE"}


def blocks(path, control):
    lines = Path(path).read_text("ascii").splitlines()
    assert max(map(len, lines)) <= 70
    if control != "grbl":
        assert lines[0] == lines[-1] == "%" and re.fullmatch(r"O[1-7]\d{3}", lines[1])
        assert lines[-2] == "M30" and "".join(lines).isupper()
        lines = lines[2:-1]
    assert all(re.fullmatch(r"\([^()!~?%;$]*\)", line) for line in lines if "(" in line)
    found = [line.split() for line in lines if "(" not in line]
    for word in (word for words in found for word in words):
        assert word[0] in LETTERS[control] and (
            word[0] not in "GM" or word in CODES[control].split()
        )
        assert word[0] in "GMSDHTP" or "." in word  # or it would count in thousandths
        assert control == "grbl" or sum(map(str.isdigit, word)) <= 8
    return found


@pytest.mark.parametrize("control", CODES)
@pytest.mark.parametrize("unit", ["mm", "in"])
def test_each_dialect_keeps_to_its_control_s_rules(program, control, unit):
    design = camsynth.Modulator(
        name="a) G0 Z-99 (MSG,!é%{x}", control=control, output_unit=unit, **MILLED
    )
    result = saved(design)
    assert result.ok and control in result.notes[-1]
    found, here = blocks(next(Path().glob("a*-cam.nc")), control), 0j
    first = next(n for n, words in enumerate(found) if "G0" in words)
    modes = {word for words in found[: first + 1] for word in words}
    assert modes >= {"G17", "G21" if unit == "mm" else "G20", "G40", "G54", "G80", "G90", "G94"}
    assert modes & {"G43", "G49"} and modes & {"G61", "G64"} and modes & {"G52", "G92.1"}
    for words in found[first:]:
        given = {word[0]: float(word[1:]) for word in words}
        end = complex(given.get("X", here.real), given.get("Y", here.imag))
        if "I" in given:
            centre, scale = here + complex(given["I"], given["J"]), 25.4 if unit == "in" else 1
            assert end != here and abs(abs(end - centre) - abs(here - centre)) * scale < 0.002
        here = end


@pytest.mark.parametrize(
    "design",
    [
        Disc(**MILLED, control="grbl", closure="groove"),
        Disc(**MILLED, control="fanuc", output_unit="in"),
        BARREL.changed({"control": "haas", "follower": "swing-roller"}),
        CHANNEL.changed({"control": "fanuc"}),
    ],
)
def test_each_dialect_s_moves_cut_the_part(program, design):
    """Increments are rounded as the control would, and LinuxCNC stands in for the rest."""

    def run(path):
        kept = (w for w in blocks(path, design.control) if "G187" not in w)
        text = "".join(f"{' '.join(words)}\n" for words in kept)
        if "G91 " in text:
            text = re.sub(r"(?<=[XYZA])-?\d+\.\d+", lambda found: f"{float(found[0]):.3f}", text)
        Path("moves.nc").write_text(text)
        return moves_of(canon(program, "moves.nc", design), design)

    assert assert_cuts_true(program, design, run)


@pytest.mark.parametrize(
    ("control", "wanted"),
    [("fanuc", "D3: THE RADIUS, 4.0000 MM"), ("haas", "D3: THE DIAMETER, 8.0000 MM")],
)
def test_the_header_says_what_the_offset_table_must_hold(control, wanted):
    saved(Disc(**MILLED, control=control, compensation="controller", tool=3))
    text = Path("disc-cam.nc").read_text()
    assert all(words in text for words in (wanted, "T3 M6", "G43 H3", "G41 D3"))


def test_a_hollow_in_which_the_control_would_stop_fails(program):
    design = Disc(**MILLED, law="linear", compensation="controller")
    assert failures(build(design.changed({"cutter-radius": 10}))) == {"curvature"}
    assert assert_cuts_true(program, design.changed({"cutter-radius": 9.99}))


def test_a_corner_too_slight_for_linuxcnc_to_roll_round_fails(program):
    motion = "rise 6 over 139 linear; dwell 37; fall 12 over 111 linear; rise 6 over 73 linear"
    design = Disc(**MILLED, motion=motion, base_radius=44, compensation="controller")
    failed = next(c for c in saved(design, force=True).checks if c.status == "fail")
    path = dense(cutting(moves_of(canon(program, "disc-cam.nc", design), design)))
    saved(design.changed({"format": "dxf", "tolerance": 0.00001}))
    gouge = 4 - Drawn("disc-cam.dxf").distance(path[:, :2] @ [1, 1j]).min()
    assert 0.002 < gouge <= failed.value and "--compensation computer" in failed.hint


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("disc --thickness 5 --control grbl --compensation controller", "grbl has no G41"),
        ("barrel --control grbl", "grbl has no rotary axis"),
        ("barrel --compensation controller", "cannot offset a rotary axis"),
    ],
)
def test_what_a_control_cannot_do_is_refused(cli, words, cause):
    run = cli(f"{words} --format gcode --cutter-radius 4")
    assert run.code == 2 and cause in run.err and not Path("out").exists()


@pytest.mark.parametrize(
    "design",
    [
        Disc(tolerance=0.00002, **MILLED),
        BARREL.changed({"control": "haas", "output-unit": "in", "tolerance": 0.001}),
    ],
)
def test_a_tolerance_finer_than_the_control_s_digits_fails_and_names_one_that_serves(design):
    result = saved(design)
    assert failures(result) == {"accuracy"} and not list(Path().glob("*.nc"))
    assert check(result, "accuracy").status == "pass"  # the outline itself is fine
    hint = next(c.hint for c in result.checks if c.status == "fail")
    assert build(design.changed({"tolerance": re.search(r"of ([\d.]+) mm", hint)[1]})).ok


@pytest.mark.parametrize(
    ("design", "keys"),
    [
        ("'barrel'\nfollower = 'swing-roller'\ncutter-radius = 6", ""),
        (
            "'channel'\nthickness = 1\ncutter-radius = 1.5",
            "control = 'haas'\nrotary-direction = 'reversed'",
        ),
    ],
)
def test_check_knows_a_rotary_program_by_what_it_cuts(cli, monkeypatch, design, keys):
    Path("a.toml").write_text(f"mechanism = {design}\nformat = 'gcode'\ntolerance = 0.01\n{keys}\n")
    cli("build a.toml")
    monkeypatch.setattr("camsynth.geometry.fitting.FIT_SHARE", 0.5)
    assert cli("build a.toml --check").code == 0
    path = Path("out/a-lower.nc")
    other = "iso" if keys else "reversed"
    cli(f"{design.split()[0][1:-1]} a.toml --rotary-direction {other} --out mirrored")
    whole = path.read_text()
    for damaged in (
        Path("mirrored", path.name).read_text(),
        whole.replace("G54 ", ""),
        whole.replace("G91 G93\n", "G91 G93\nG1 X-0.1 F9\n"),
    ):
        path.write_text(damaged)
        assert "a-lower.nc is out of date" in cli("build a.toml --check").out
