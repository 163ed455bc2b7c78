"""Drawings from other programs, against GDAL, OpenSCAD and closed forms."""

import json
import subprocess
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from oracles import check, default_lift, failures, modulator_output, reference, saved, table, xy

from camsynth import CamsynthError, Disc, Modulator, build
from camsynth.checks.examining import examine
from camsynth.design.reading import Reading
from camsynth.readers.contours import read_shape

ROUND = np.exp(1j * np.radians(np.arange(360)))
# Lopsided, so that a mirror image shows.
LOBE = [(30, 0, 0.3), (0, 45, 0), (-20, 20, 0.4), (-10, -25, 0.5)]


def read(path, centre=None, **reading):
    return read_shape(Path(path), Reading(**reading)).centred(centre)


def drawn(draw, version="R2010", units=4):
    document = ezdxf.new(version, units=units)
    draw(document.modelspace())
    document.saveas("cam.dxf")
    return "cam.dxf"


def ring(shape):
    return shapely.LinearRing(xy(shape.outline.divided(sag=1e-4).start))


def apart(one, other):
    """The greatest distance of the second line's vertices from the first, and their lengths'."""
    points = shapely.points(shapely.get_coordinates(other)[::3])
    return max(shapely.distance(one, points).max(), abs(one.length - other.length) / 10)


@pytest.mark.seeds(3)
def test_nested_blocks_land_where_gdal_puts_them(program, seed):
    rng = np.random.default_rng(seed)

    def nested(space):
        inner = space.doc.blocks.new("0")
        if seed % 3:
            inner.add_lwpolyline(LOBE, "xyb", close=True)
        else:
            inner.add_ellipse((3, 4), (30, 20), 0.6)
        for level in range(1, rng.integers(2, 5)):
            outer = space.doc.blocks.new(str(level))
            place(outer, inner)
            inner = outer
        place(space, inner)

    def place(owner, block):
        x, y = rng.uniform(0.7, 1.5, 2) * rng.choice([1, 1, -1], 2)
        settings = {"xscale": x, "yscale": y, "rotation": rng.uniform(0, 360)}
        settings["extrusion"] = (0, 0, rng.choice([1, 1, -1]))
        owner.add_blockref(block.name, rng.uniform(-50, 50, 2), settings)

    command = [program("ogr2ogr"), "--config", "OGR_ARC_STEPSIZE", "0.2", "-f", "GeoJSON"]
    output = subprocess.check_output([*command, "/vsistdout/", drawn(nested)])
    theirs = shapely.geometry.shape(json.loads(output)["features"][0]["geometry"])
    assert apart(ring(read_shape(Path("cam.dxf"), Reading())), theirs) < 0.002


def test_a_base_point_an_array_and_a_tilt_that_is_undone():
    def arrayed(space):
        space.doc.blocks.new("a", base_point=(5, 0)).add_ellipse((5, 0), (20, 0), 0.5)
        space.add_blockref("a", (0, 0), {"rotation": 90, "xscale": 2}).grid((2, 3), (100, 200))

    with pytest.raises(CamsynthError, match=r"6 outlines.*\n  1: 20.0 by 80.0 at \(-100, 0\)"):
        read(drawn(arrayed))

    def upright(space):
        space.doc.blocks.new("a").add_circle((0, 0), 30, {"extrusion": (0, 1, 0)})
        space.add_blockref("a", (0, 0), {"extrusion": (0, 1, 0), "xscale": 2})

    assert ring(read(drawn(upright))).bounds == pytest.approx((-60, -30, 60, 30), abs=1e-3)
    with pytest.raises(CamsynthError, match="1 tilted"):
        read(drawn(lambda space: space.add_ellipse((0, 0), (30, 0, 9), 0.5)))


@pytest.mark.parametrize("how", ["off", "frozen", "invisible", "block off", "block frozen"])
def test_hidden_geometry_is_left_out_with_a_note(how):
    def hiding(space):
        layer = space.doc.layers.add("Old")
        layer.freeze() if "frozen" in how else layer.off() if "off" in how else None
        block, style = space.doc.blocks.new("a"), {"layer": "OLD", "invisible": how == "invisible"}
        # A layer that is off hides only what takes that layer from the block's reference.
        (block if how == "block off" else space).add_ellipse(
            (0, 0), (50, 0), 0.8, dxfattribs={"layer": "cam"}
        )
        if "block" in how:
            block.add_ellipse(
                (0, 0), (80, 0), 0.7, dxfattribs={"layer": "x" if "frozen" in how else "0"}
            )
            space.add_blockref("a", (0, 0), style)
        else:
            space.add_ellipse((0, 0), (80, 0), 0.7, dxfattribs=style)

    shape = read(drawn(hiding))
    assert ring(shape).bounds == pytest.approx((-50, -40, 50, 40), abs=1e-3)
    assert shape.notes[1] == "Hidden geometry is left out: 1, on 'OLD'."


@pytest.mark.parametrize(
    ("version", "page", "name"),
    [
        ("R12", "cp1251", "Кулачок"),
        ("R2000", "cp932", "カム"),
        ("R2000", "cp1252", "凸轮"),
        ("R2018", "cp1252", "Außen"),
    ],
)
def test_a_layer_s_name_keeps_its_code_page(version, page, name):
    document = ezdxf.new(version, units=0)
    document.encoding = page
    document.modelspace().add_circle((3, 0), 30, {"layer": name})
    for form in ("asc", "bin"):
        document.saveas("cam.dxf", fmt=form)
        assert f"layer '{name}'" in read("cam.dxf").notes[0]


METRES = [0.0254, 0.3048, 1609.344, 1e-3, 1e-2, 1, 1e3, 2.54e-8, 2.54e-5, 0.9144, 1e-10, 1e-9]
METRES += [1e-6, 0.1, 10, 100, 1e9, 1.495978707e11, 9.46073e15, 3.085678e16]
METRES += [1200 / 3937, 100 / 3937, 3600 / 3937, 6336000 / 3937]


@pytest.mark.parametrize("code", range(1, 25))
def test_every_insunits(code):
    path = drawn(lambda space: space.add_circle((0, 0), 0.03 / METRES[code - 1]), units=code)
    assert np.abs(read(path).points) == pytest.approx(30, rel=1e-6)


def test_a_declared_unit_that_makes_an_odd_cam_is_doubted():
    for units, radius in ((1, 40), (4, 1.5)):
        path = drawn(lambda space, radius=radius: space.add_circle((0, 0), radius), units=units)
        assert "--file-unit" in read(path).warnings[0]
        assert not read(path, unit="in").warnings


def test_the_centre_that_holes_ring_is_offered():
    def bolted(space, at):
        space.add_ellipse((at.real, at.imag), (60, 0), 0.8)
        for hole in at + 4 + 20 * ROUND[[10, 130, 200, 300]]:
            space.add_circle((hole.real, hole.imag), 3)

    with pytest.raises(CamsynthError, match="--centre 204 100"):
        read(drawn(lambda space: bolted(space, 200 + 100j)))
    assert "--centre 4 0" in read(drawn(lambda space: bolted(space, 0j))).warnings[0]
    assert not read(drawn(lambda space: bolted(space, -4 + 0j))).warnings


def test_an_outline_that_crosses_itself_is_not_passed_over_for_its_bore():
    def crossed(space):
        space.add_lwpolyline(
            xy(40 * ROUND[[*range(100), 110, 105, *range(115, 360)]] + np.arange(347) % 2 * 0.5),
            close=True,
        )
        space.add_circle((0, 0), 8)

    with pytest.raises(CamsynthError, match="crosses itself"):
        read(drawn(crossed))


def svg(body, size='width="200mm" height="200mm" viewBox="-100 -100 200 200"', encoding="utf-8"):
    links = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
    Path("cam.svg").write_text(f"<svg {links} {size}>{body}</svg>", encoding)
    return "cam.svg"


OVAL = '<ellipse id="e" cx="10" cy="-5" rx="50" ry="40"/>'
DECOY = '<ellipse rx="90" ry="70" {}/>'


@pytest.mark.parametrize(
    "body",
    [
        OVAL,
        '<path d="M60-5A50 40 0 0 0-40-5a50 40 0 0 0 100 0z"/>',
        '<path d="M-40-5A40 50 90 1 1 10 35" fill="none" stroke="red"/>'
        '<path d="M10 35A50 40 0 0 1-40-5"/>',
        '<circle r="10" transform="translate(10 -5) scale(5 4)"/>',
        '<g transform="translate(10,-5)">'
        '<g transform="rotate(90)"><ellipse rx="40" ry="50"/></g></g>',
        '<defs><ellipse id="e" rx="50" ry="40"/></defs><use xlink:href="#e" x="10" y="-5"/>',
        '<symbol id="s" viewBox="-5 -4 10 8"><ellipse rx="5" ry="4"/></symbol>'
        '<use href="#s" x="-40" y="-45" width="100" height="80"/>',
        '<svg x="-40" y="-45" width="100" height="80" viewBox="0 0 10 8">'
        '<ellipse cx="5" cy="4" rx="5" ry="4"/></svg>',
        f'<rect x="-99" y="-99" width="198" height="198" rx="5"/><text>Cam</text>{OVAL}',
        OVAL + '<g style="display:none">' + DECOY.format('display="inline"') + "</g>",
        OVAL + DECOY.format('class="x"') + "<style>.x{display:none}</style>",
        OVAL + DECOY.format('visibility="hidden"') + DECOY.format('opacity="0"'),
        OVAL
        + "".join(
            f"<{t}>{DECOY.format('')}</{t}>" for t in ("mask", "marker", "clipPath", "symbol")
        ),
    ],
)
def test_an_svg_s_ellipse_however_it_was_drawn(body):
    shape = read(svg(body))
    around = shape.points - (10 + 5j)  # y points down in the file
    assert np.hypot(around.real / 50, around.imag / 40) == pytest.approx(1, abs=1e-5)
    assert ring(shape).bounds == pytest.approx((-40, -35, 60, 45), abs=1e-3) and not shape.warnings


@pytest.mark.seeds(5)
def test_curves_under_random_transforms_and_units(seed):
    rng, at = np.random.default_rng(seed), np.linspace(0, 1, 3000)[:, None]
    cubic = (
        np.array([30, 30 + 40j, -20 + 50j, -20])
        * [1, 3, 3, 1]
        * at ** np.arange(4)
        * (1 - at) ** np.arange(4)[::-1]
    )
    points = np.append(cubic.sum(axis=1), 5 + 25 * np.exp(1j * np.pi * (1 + at)))
    body = '<path d="M30 0C30 40-20 50-20 0A25 25 0 0 1 30 0"/>'
    for turn, skew, x, y in rng.uniform([0, -20, 0.7, -1.4], [360, 20, 1.4, -0.7], (3, 4)):
        body = f'<g transform="rotate({turn}) skewX({skew}) scale({x} {y})">{body}</g>'
        points = (points.real * x + points.imag * y * (1j + np.tan(np.radians(skew)))) * np.exp(
            1j * np.radians(turn)
        )
    unit, size = [("mm", 1), ("cm", 10), ("in", 25.4), ("pt", 25.4 / 72)][seed % 4]
    page = f'width="{300 / size}{unit}" height="{450 / size}{unit}" viewBox="0 0 200 300"'
    shape = read(svg(body, page, ["utf-8", "utf-16", "utf-8-sig"][seed % 3]))
    assert apart(ring(shape), shapely.LineString(xy(1.5 * points.conjugate()))) < 0.001


def test_an_svg_in_pixels_is_doubted_and_its_centre_is_as_the_file_has_it():
    path = svg('<ellipse cx="300" cy="200" rx="96" ry="48"/>', 'width="600" height="400"')
    shape = read(path, centre=(300, 210))
    assert "96 pixels" in shape.warnings[0]
    assert ring(shape).bounds == pytest.approx(np.array([-96, -38, 96, 58]) * 25.4 / 96, abs=1e-3)
    assert not read(path, centre=(300, 210), unit="mm").warnings
    with pytest.raises(CamsynthError, match=r"near \(300, 200\)"):
        read(path)


def test_a_bore_of_bezier_curves_is_the_centre():
    k = 8 * 0.5523
    bore = f"M8 0C8 {k} {k} 8 0 8S-8 {k} -8 0S-{k} -8 0 -8S8 -{k} 8 0z"
    shape = read(svg(f'{OVAL}<path d="{bore}" transform="translate(20 -9)"/>'))
    assert "The centre is (20, -9), the only bore." in shape.notes


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ('<g id="a"><use href="#a"/></g>', "holds itself"),
        ("<text>cam</text>", "shows no lines"),
        ('<path d="M0 0L5"/>', "cannot read the SVG"),
        ("<path", "cannot read the SVG"),
        (
            '<g id="a0"/>'
            + "".join(
                f'<g id="a{n + 1}">' + f'<use href="#a{n}"/>' * 10 + "</g>" for n in range(12)
            ),
            "100,000 curves",
        ),
    ],
)
def test_an_svg_that_cannot_be_read(body, cause):
    with pytest.raises(CamsynthError, match=cause):
        read(svg(body))


@pytest.mark.parametrize("form", ["svg", "dxf"])
def test_openscad_s_drawing_of_a_modulator_cam_yields_the_right_pair(program, form):
    saved(Modulator(points=1440))
    cam = table("modulator-cam.csv")
    outline = np.column_stack([cam["x_mm"], cam["y_mm"]]).tolist()
    Path("a.scad").write_text(
        f"translate([900, 700]) difference() {{ polygon({outline}); circle(40, $fn=90); }}"
    )
    subprocess.run(
        [program("openscad"), "-o", f"a.{form}", "a.scad"], check=True, capture_output=True
    )
    result = saved(Modulator(contour=f"a.{form}", name="found", points=720))
    assert result.ok and "input" not in {c.name for c in result.checks}
    assert table("found-motion.csv")["position_deg"] == pytest.approx(
        modulator_output(np.arange(720) / 2), abs=0.01
    )
    for name in ("cam", "counter-cam"):
        ours, known = table(f"found-{name}.csv"), reference(f"modulator-{name}")
        for column in ("pitch_x_mm", "pitch_y_mm"):
            at = np.interp(known["input_deg"], ours["input_deg"], ours[column])
            assert at == pytest.approx(known[column], abs=0.02)


def test_a_dwell_drawn_as_an_arc_stays_exact_beside_rough_facets():
    angles = np.arange(301.0)
    points = np.round(1j * (40 + default_lift(angles)) * np.exp(-1j * np.radians(angles)), 1)
    points[-1] = 40j * np.exp(-1j * np.radians(300))
    rows = np.column_stack([xy(points), (angles == 300) * -np.tan(np.radians(15))])
    path = drawn(lambda space: space.add_lwpolyline(rows, "xyb", close=True))
    result = saved(Disc(contour=path, follower="knife", points=360))
    lift = table("disc-motion.csv")["position_mm"] + result.figures["base_radius_mm"] - 40
    assert lift == pytest.approx(default_lift(np.arange(360)), abs=0.05)
    assert lift[303:358] == pytest.approx(0, abs=0.002) and result.status == "pass"


@pytest.mark.seeds(2)
@pytest.mark.parametrize(("turn", "kind"), [*enumerate(["polygon", "slot", "pin", "stairs"])])
def test_a_follower_that_rides_a_cam_cannot_undercut_it(turn, kind, seed):
    follower = ["roller", "flat", "swing-roller"][(turn + seed) % 3]
    cam = shapely.Polygon(xy(50 * ROUND + 6))
    cam = {
        "polygon": shapely.Polygon(xy(np.array([50, 44, 53, 47, 55, 42]) * ROUND[::60])),
        "slot": cam - shapely.box(20, -4, 99, 4),
        "pin": cam | shapely.Point(53, 0).buffer(6, quad_segs=2),
        "stairs": shapely.set_precision(cam.segmentize(0.2), 0.25),
    }[kind]
    path = drawn(lambda space: space.add_lwpolyline(cam.exterior.coords[:-1], close=True))
    result = examine(Disc(contour=path, follower=follower, pivot_distance=100, arm=80))
    assert check(result, "undercut").status == "pass"
    figures = result.summary()["contours"]["cam"]
    assert figures["max_radius_mm"] == pytest.approx(
        np.hypot(*cam.exterior.coords.xy).max(), abs=0.35
    )


def test_many_hollows_are_one_sentence():
    teeth = (50 - 2 * (np.arange(360) % 30 == 0) - (np.arange(360) == 90)) * ROUND
    result = examine(Disc(contour=drawn(lambda space: space.add_lwpolyline(xy(teeth), close=True))))
    hollows = [c.message for c in result.checks if "hollow" in c.message and c.name == "input"]
    assert len(hollows) == 1 and "the deepest of 12" in hollows[0]


def test_a_given_cam_s_motion_is_written_whatever_the_checks_say(cli):
    path = drawn(lambda space: space.add_circle((0, -5), 30))
    run = cli("disc --follower flat --min-radius 99 --points 360 --json --contour", path)
    assert run.code == 1
    assert [name for name in run.json["files"] if "input" not in name] == [
        "disc-failed-motion.csv",
        "disc.toml",
        "disc.json",
    ]
    lift = table("out/disc-failed-motion.csv")["position_mm"]
    assert lift == pytest.approx(5 - 5 * ROUND.real, abs=0.003)
    jammed = build(Disc(contour=path, offset=60))
    assert failures(jammed) == {"assembly"} and jammed.notes[0].startswith("Read the outline")


def test_a_dowel_beside_a_hexagonal_bore_is_not_the_centre():
    def holed(space, dowel):
        space.add_ellipse((150, 100), (60, 0), 0.8)
        space.add_lwpolyline(xy(152 + 100j + 10 * ROUND[::60]), close=True)
        space.add_circle((170, 90), dowel)

    with pytest.raises(CamsynthError, match=r"dowel.*\(152, 100\)"):
        read(drawn(lambda space: holed(space, 2)))
    assert "(152, 100)" in read(drawn(lambda space: holed(space, 8))).warnings[0]


def test_an_outline_that_lies_on_its_own_exploded_copy():
    def doubled(space):
        for entity in space.add_lwpolyline(LOBE, "xyb", close=True).virtual_entities():
            space.add_entity(entity)

    single = ring(read(drawn(lambda space: space.add_lwpolyline(LOBE, "xyb", close=True))))
    assert apart(ring(read(drawn(doubled))), single) < 0.001
