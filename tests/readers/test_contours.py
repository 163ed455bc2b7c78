"""Files as people save them must read like the clean ones."""

from pathlib import Path

import ezdxf
import numpy as np
import openpyxl
import pytest
import shapely
from oracles import xy

from camsynth import CamsynthError
from camsynth.design.reading import Reading
from camsynth.readers.contours import read_shape
from camsynth.readers.tables.lifts import read_lifts
from camsynth.units import LENGTH

ANGLES = np.arange(0, 360, 5)
RADII = np.round(40 + 6 * np.cos(np.radians(ANGLES)) + np.sin(np.radians(2 * ANGLES)), 4)
POINTS = np.round(RADII * np.exp(1j * np.radians(ANGLES)), 4)


def read(path, unit=None, centre=None, outline=None, columns=None):
    return read_shape(Path(path), Reading(unit, columns, None, centre, outline)).centred(centre)


def listed(row, head="", tail="", end="\n", encoding="utf-8", comma=False):
    rows = [
        row.format(
            x=p.real,
            y=p.imag,
            n=n + 1,
            a=a,
            r=r,
            rad=np.radians(a),
            xi=p.real / 25.4,
            yi=p.imag / 25.4,
        )
        for n, (p, a, r) in enumerate(zip(POINTS, ANGLES, RADII, strict=True))
    ]
    body = "\n".join(rows).replace(".", ",") if comma else "\n".join(rows)
    Path("cam.txt").write_bytes(f"{head}{body}\n{tail}".replace("\n", end).encode(encoding))
    return "cam.txt"


FORMS = {
    "csv": {"row": "{x},{y}"},
    "spaces after commas": {"row": "{x}, {y}", "head": "X, Y\n"},
    "tabs with z": {"row": "{x}\t{y}\t0"},
    "aligned": {"row": "  {x:12.4f}  {y:12.4f}", "head": "  x [mm]   y [mm]\n"},
    "index and z": {"row": "{n} {x} {y} -5.0"},
    "named points": {"row": "P{n},{x},{y},", "head": "Point,X,Y,\n"},
    "y first": {"row": "{y},{x}", "head": "y,x\n"},
    "title and blank rows": {
        "row": "{x},{y}\n,",
        "head": "Cam 7, press 3\nMeasured 2024-05-01\n\nx,y\n",
    },
    "count line": {"row": "{x} {y}", "head": "72\n"},
    "comments": {"row": "{x} {y} # seen", "head": "// probe 3\n% 12 13\n# x y\n", "tail": "# end"},
    "footer": {"row": "{x},{y}", "tail": "Total,72\n"},
    "parentheses": {"row": "({x} {y} 0)", "head": "(\n", "tail": ");"},
    "decimal commas": {"row": "{x};{y}", "head": "sep=;\nX;Y\n", "comma": True},
    "decimal commas and spaces": {"row": "{x} {y}", "comma": True},
    "quoted": {"row": '"{x}","{y}"', "head": '"x","y"\n'},
    "E notation": {"row": "{x:.7E}\t{y:+.7e}"},
    "inches in the header": {"row": "{xi},{yi}", "head": "x (in),y (in)\n"},
    "inches in a row of units": {"row": "{xi},{yi}", "head": "X,Y\ninch,inch\n"},
    "inches in the title": {"row": "{xi},{yi}", "head": "Units: inches\n"},
    "inches in each cell": {"row": "{xi}in\t{yi}in\t0in"},
    "polar": {"row": "{a},{r}"},
    "polar with z": {"row": "{a},{r},0"},
    "polar in radians": {"row": "{rad} {r}"},
    "radius first": {"row": "{r};{a}", "head": "Radius (mm);Winkel (°)\n", "encoding": "cp1252"},
    "excel unicode": {"row": "{x}\t{y}", "head": "x\ty\n", "end": "\r\n", "encoding": "utf-16"},
    "marked": {"row": "{x},{y}", "encoding": "utf-8-sig", "end": "\r"},
    "repeated last point": {"row": "{x},{y}", "tail": "46,0"},
}


@pytest.mark.parametrize("form", FORMS)
def test_a_point_list_in_any_ordinary_form(form):
    points = read(listed(**FORMS[form])).points
    assert len(points) == len(POINTS)
    assert np.roll(points, -np.abs(points - POINTS[0]).argmin()) == pytest.approx(POINTS, abs=1e-4)


def test_a_workbook():
    book = openpyxl.Workbook()
    book.active.append(["Notes", "none"])
    sheet = book.create_sheet("Data")
    for row in (
        ["Cam 7"],
        [],
        [None, "No", "X (mm)", "Y (mm)"],
        *([None, n, p.real, p.imag] for n, p in enumerate(POINTS)),
    ):
        sheet.append(row)
    book.save("cam.xlsx")
    assert read("cam.xlsx").points == pytest.approx(POINTS)
    book.copy_worksheet(sheet)
    book.save("cam.xlsx")
    with pytest.raises(CamsynthError, match=r"2 tables.*--sheet"):
        read("cam.xlsx")


def test_shuffled_points_are_sorted_and_a_second_lap_is_dropped_with_a_note():
    for points, note in (
        (np.random.default_rng(1).permutation(POINTS), "sorted"),
        (np.append(POINTS, POINTS[:5]), "second time"),
    ):
        np.savetxt("cam.txt", xy(points))
        shape = read("cam.txt")
        assert shapely.Polygon(xy(shape.points)).area == pytest.approx(
            shapely.Polygon(xy(POINTS)).area
        )
        assert note in shape.notes[1]


@pytest.mark.parametrize("line", [1, 30, 72])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("12.5,abc", "'abc' is not a number"),
        ("12.5,", "missing"),
        ("1,nan", "'nan'"),
        ("n/a,2", "'n/a'"),
        ("#DIV/0!,2", "'#DIV/0!'"),
        ("ca. 1.5,2", "'ca. 1.5'"),
        ("1,2,3", "3 numbers"),
    ],
)
def test_a_damaged_row_is_named_wherever_it_is(line, row, message):
    lines = Path(listed("{x},{y}")).read_text().splitlines()
    lines[line - 1] = row
    Path("cam.txt").write_text("\n".join(lines))
    with pytest.raises(CamsynthError, match=rf"line {line}\b.*{message}"):
        read("cam.txt")


@pytest.mark.parametrize(
    ("form", "settings", "message"),
    [
        ({"row": "{x},{y},{r},{a}"}, {}, "cannot tell which columns.*--columns"),
        ({"row": "{x},{y}", "head": "x_mm,y_mm\n"}, {"unit": "in"}, "--file-unit says in"),
        ({"row": "{a},{y}"}, {}, "--lift-table"),
        ({"row": "{x}"}, {}, "no table"),
        ({"row": "{x},{y}"}, {"centre": (90, 0)}, "outside the cam"),
        ({"row": "{x},{y}"}, {"unit": "m"}, "m across"),
    ],
)
def test_what_is_ambiguous_is_refused_with_its_cause(form, settings, message):
    with pytest.raises(CamsynthError, match=message):
        read(listed(**form), **settings)


def test_a_tiny_cam_or_lift_with_no_unit_earns_a_warning():
    assert "--file-unit" in read(listed("{xi},{yi}")).warnings[0]
    assert not read("cam.txt", unit="in").warnings
    np.savetxt("lift.txt", np.column_stack([ANGLES, 0.009 * np.sin(np.radians(ANGLES / 2))]))
    assert "lift of 0.009 mm" in read_lifts(Path("lift.txt"), Reading(), 360, LENGTH).warnings[0]
    assert read_lifts(Path("lift.txt"), Reading("m"), 360, LENGTH).positions.max() == pytest.approx(
        9
    )


EGG_AREA = np.pi * 30**2 / 2 + 20 * 60 + np.pi * 30**2 / 2


def egg(space, at=0j, gap=0.0):
    """Two half circles and two lines, out of order and not all one way round."""
    for start, end in ((20 - 30j, -30j), (20 - gap + 30j, 30j)):
        space.add_line(
            (start + at).real * ezdxf.math.X_AXIS + (start + at).imag * ezdxf.math.Y_AXIS,
            ((end + at).real, (end + at).imag),
        )
    space.add_arc((at.real, at.imag), 30, 90, 270)
    space.add_arc((at.real + 20, at.imag), 30, -90, 90)


def bulged(space, **attributes):
    space.add_lwpolyline(
        [(0, 30, 1), (0, -30, 0), (20, -30, 1), (20, 30, 0)],
        "xyb",
        close=True,
        dxfattribs=attributes,
    )


def in_a_block(space):
    egg(space.doc.blocks.new("inner"))
    space.doc.blocks.new("outer").add_blockref("inner", (0, 0), {"xscale": -1, "rotation": 180})
    space.add_blockref("outer", (0, 0))


def mirrored(space):
    attributes = {"extrusion": (0, 0, -1)}
    space.add_lwpolyline(
        [(0, 30, -1), (0, -30, 0), (-20, -30, -1), (-20, 30, 0)],
        "xyb",
        close=True,
        dxfattribs=attributes,
    )


def cluttered(space):
    egg(space)
    egg(space)
    space.add_lwpolyline([(-200, -200), (200, -200), (200, 200), (-200, 200)], close=True)
    space.add_lwpolyline([(25, 0), (35, 5), (30, 15)], close=True)
    space.add_lwpolyline([(90, 90), (92, 90), (91, 94)], close=True)
    space.add_line((-60, 0), (80, 0))
    space.add_text("CAM 7")


def splined(space):
    for arc in (space.add_arc((0, 0), 30, 90, 270), space.add_arc((20, 0), 30, -90, 90)):
        arc.to_spline(replace=True) if arc.dxf.center.x else arc.to_ellipse(replace=True)
    space.add_line((0, 30), (20, 30))
    space.add_polyline2d([(0, -30), (10, -30), (20, -30)])


def drawing(draw, units=4, version="R2010", **saving):
    document = ezdxf.new(version, units=units)
    draw(document.modelspace())
    document.saveas("cam.dxf", **saving)
    return "cam.dxf"


def area(shape):
    return shapely.Polygon(xy(shape.outline.divided(sag=1e-5).start)).area


@pytest.mark.parametrize(
    "draw",
    [egg, lambda space: egg(space, gap=0.02), bulged, in_a_block, mirrored, cluttered, splined],
)
def test_an_outline_however_it_was_drawn(draw):
    shape = read(drawing(draw))
    assert area(shape) == pytest.approx(EGG_AREA, abs=1.0 if draw is splined else 0.01)
    assert (shape.points.real.min(), shape.points.real.max()) == pytest.approx((-30, 50), abs=0.01)
    assert shape.notes[-1] == "The centre is (0, 0), the origin."


def test_a_drawing_s_unit_and_form_of_file():
    assert area(read(drawing(egg, units=1))) == pytest.approx(EGG_AREA * 25.4**2, rel=1e-6)
    assert area(read(drawing(egg, fmt="bin"))) == pytest.approx(EGG_AREA, abs=0.01)
    assert area(read(drawing(egg, units=0, version="R12"))) == pytest.approx(EGG_AREA, abs=0.01)
    Path("wide.dxf").write_text(
        Path("cam.dxf").read_text().replace("\n", " \n"), encoding="utf-16", newline="\r\n"
    )
    assert area(read("wide.dxf")) == pytest.approx(EGG_AREA, abs=0.01)
    with pytest.raises(CamsynthError, match="--file-unit"):
        read(drawing(egg, units=6))
    assert area(read("cam.dxf", unit="mm")) == pytest.approx(EGG_AREA, abs=0.01)


def test_the_centre_is_the_given_one_else_the_only_bore():
    def away(space, holes):
        egg(space, 500 + 100j)
        for x, radius in holes:
            space.add_circle((x, 100), radius)

    shape = read(drawing(lambda space: away(space, [(505, 4), (505, 9)])))
    assert shape.notes[-1] == "The centre is (505, 100), the only bore."
    assert read("cam.dxf", centre=(500, 100)).points.real.min() == pytest.approx(-30, abs=0.01)
    with pytest.raises(CamsynthError, match=r"holes at .*--centre"):
        read(drawing(lambda space: away(space, [(505, 4), (525, 4)])))


def test_several_cams_are_listed(cli):
    drawing(lambda space: (egg(space, 200), space.add_ellipse((0, 0), (50, 0), 0.8)))
    with pytest.raises(
        CamsynthError, match=r"--outline N:\n  1: 100.0 by 80.0.*\n  2: 80.0 by 60.0"
    ):
        read("cam.dxf")
    assert area(read("cam.dxf", outline=1)) == pytest.approx(np.pi * 50 * 40, abs=0.01)
    cli("disc")
    with pytest.raises(CamsynthError, match=r"layer 'cam'\n.*layer 'cam-pitch'"):
        read("out/disc-layout.dxf")


def test_an_open_outline_is_never_passed_over_for_its_bore():
    drawing(lambda space: (egg(space, gap=1), space.add_circle((0, 0), 8)))
    with pytest.raises(CamsynthError, match=r"loose ends at .*\(19, 30\)"):
        read("cam.dxf")


@pytest.mark.parametrize(
    "content", [b"", b"not a drawing", b"0\nSECTION\n2\nENTITIES\n0\nARC\n10\nx", bytes(range(256))]
)
@pytest.mark.parametrize("name", ["cam.dxf", "cam.csv", "cam.xlsx"])
def test_rubbish_gets_a_message(content, name):
    Path(name).write_bytes(content)
    with pytest.raises(CamsynthError, match=name):
        read(name)


def test_the_stated_limits():
    Path("long.csv").write_text("1,2\n" * 1_002_000)
    with pytest.raises(CamsynthError, match="1,000,000 rows"):
        read("long.csv")
    with Path("big.csv").open("wb") as file:
        file.truncate(100_000_001)
    with pytest.raises(CamsynthError, match="100 MB"):
        read("big.csv")


@pytest.mark.parametrize("wild", [0, POINTS[20].conjugate(), POINTS[20] * 10])
def test_a_mistyped_point_is_named_and_set_aside(wild):
    fine = 40 * np.exp(1j * np.radians(np.arange(360)))
    np.savetxt("cam.txt", xy(np.insert(fine, 100, wild)))
    shape = read("cam.txt")
    assert shape.points == pytest.approx(fine) and "line 101" in shape.warnings[0]


def test_two_flanks_scanned_from_one_start_are_put_in_order():
    np.savetxt("cam.txt", xy(np.append(POINTS[:36], POINTS[:35:-1])))
    assert shapely.Polygon(xy(read("cam.txt").points)).area == pytest.approx(
        shapely.Polygon(xy(POINTS)).area
    )


def test_columns_that_could_each_be_the_one_are_never_guessed_between():
    listed("{n},{xi},{yi},{x},{y}", "Point,X nominal,Y nominal,X actual,Y actual\n")
    with pytest.raises(CamsynthError, match=r"2 \(X nominal\), 4 \(X actual\).*--columns"):
        read("cam.txt")
    assert read("cam.txt", columns=(4, 5)).points == pytest.approx(POINTS)
    with pytest.raises(CamsynthError, match="--columns"):
        read_lifts(
            Path(listed("{a},{r},{x}", "angle,exhaust lift,intake lift\n")), Reading(), 360, LENGTH
        )


def test_what_a_header_says_is_heeded_or_warned_of():
    assert read(listed("{x},7,{y}", "X,Y,Z\n")).points == pytest.approx(POINTS)
    assert np.abs(read(listed("{a},{r}", "angle,diameter\n")).points) == pytest.approx(RADII / 2)
    assert np.abs(read(listed("{a},{r}", "angle,r (thou)\n")).points) == pytest.approx(
        RADII * 0.0254
    )
    for unit in ("1/100 mm", "counts"):
        assert "not understood" in read(listed("{a},{r}", f"angle,r ({unit})\n")).warnings[0]


def test_a_dowel_is_not_taken_for_the_bore_in_silence():
    def holed(space, bore):
        egg(space)
        space.add_circle((25, 0), 3)
        space.add_lwpolyline(xy(bore), close=True) if bore is not None else space.add_circle(
            (3, 2), 9
        )

    with pytest.raises(CamsynthError, match="dowel"):
        read(
            drawing(lambda space: holed(space, 10 * np.exp(1j * np.radians(np.arange(0, 360, 60)))))
        )
    assert "none of the holes" in read(drawing(lambda space: holed(space, None))).warnings[0]


def test_a_blank_is_offered_and_a_stepped_border_passed_over():
    with pytest.raises(CamsynthError, match="2 outlines"):
        read(drawing(lambda space: (egg(space), space.add_circle((0, 0), 150))))
    border = [(-99, -99), (60, -99), (60, -70), (99, -70), (99, 99), (-99, 99)]
    shape = read(drawing(lambda space: (egg(space), space.add_lwpolyline(border, close=True))))
    assert area(shape) == pytest.approx(EGG_AREA, abs=0.01)


def test_a_gap_beside_a_construction_line_and_a_closed_spline_by_fit_points():
    shape = read(drawing(lambda space: (egg(space, gap=0.02), space.add_line((0, 0), (20, 30)))))
    assert area(shape) == pytest.approx(EGG_AREA, abs=0.01)
    round_ = xy(30 * np.exp(1j * np.radians(ANGLES)))
    shape = read(drawing(lambda space: setattr(space.add_spline(round_), "closed", True)))
    assert area(shape) == pytest.approx(np.pi * 900, abs=0.01)
