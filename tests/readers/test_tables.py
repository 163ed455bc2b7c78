"""A known table, in whatever layout, comes back as it is or is refused for its cause."""

import csv
import subprocess
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from oracles import default_lift, second_derivative

from camsynth import CamsynthError
from camsynth.design.reading import Reading
from camsynth.readers.contours import read_shape
from camsynth.readers.tables.lifts import read_lifts
from camsynth.units import ANGLE, LENGTH

ANGLES = np.arange(0, 360, 5.0)
LIFT = default_lift(ANGLES).round(4)
SPEED = ((default_lift(ANGLES + 0.01) - default_lift(ANGLES - 0.01)) * 30_000).round(3)


def lifts(path, cycle=360, quantity=LENGTH, **reading):
    return read_lifts(Path(path), Reading(**reading), cycle, quantity)


def written(rows, path="t.csv", delimiter=",", encoding="utf-8", comma=False, sheets=None):
    """A list of rows as a file. A workbook may have other `sheets` before it."""
    if path.endswith("xlsx"):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, grid in {**(sheets or {}), "Data": rows}.items():
            sheet = book.create_sheet(name)
            for row in grid:
                sheet.append([None if cell == "" else cell for cell in row])
        book.save(path)
        return path
    texts = (
        [str(c).replace(".", "," if comma and not isinstance(c, str) else ".") for c in row]
        for row in rows
    )
    with Path(path).open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(texts)
    return path


def columns(*named):
    """Rows from pairs of a heading and its values."""
    return [
        [name for name, _ in named],
        *map(list, zip(*(v.tolist() for _, v in named), strict=True)),
    ]


def laid_out(rng, named):
    """The columns in any order, with the things that a real sheet has around them."""

    def pick(*choices):
        return choices[rng.integers(len(choices))]

    rows = columns(*(named[index] for index in rng.permutation(len(named))))
    if pick(0, 1):
        notes = ("", "", "rise", 'a "note",\nbroken', "#DIV/0!", "n/a", "see 3.2")
        rows = [[*row, pick(*notes) if n else "Remark"] for n, row in enumerate(rows)]
    if pick(0, 1):
        side = [["base radius", 40, "mm"], ["roller", 10.5, "mm"], ["speed", 100, "rpm"]]
        side = [[""] * 3] * pick(0, 1, 3) + side + [[""] * 3] * len(rows)
        left = pick(0, 1)
        rows = [[*c, "", *r] if left else [*r, "", *c] for r, c in zip(rows, side, strict=False)]
    above = pick([], [["Cam 7, press 3"], []], [["Stroke", 20], ["Speed", 100], []])
    rows = above + rows + pick([], [[], ["Checked by QA, 2024"]])
    if pick(0, 0, 1):
        inputs = {
            "Inputs": [["name", "value", "tolerance"], ["a", 1, 0.1], ["b", 9, 0.2], ["c", 4, 0.1]]
        }
        return written(rows, "t.xlsx", sheets=pick(None, inputs))
    delimiter = pick(",", ";", "\t")
    encoding = pick("utf-8", "utf-8-sig", "utf-16", "cp1252")
    return written(rows, "t.csv", delimiter, encoding, comma=delimiter != "," and pick(0, 1))


@pytest.mark.seeds(30)
def test_a_known_lift_in_a_random_layout(seed):
    rng = np.random.default_rng(seed)
    step = rng.choice([1, 2.5, 5, 10])
    angles = np.arange(0, 360 + step * rng.integers(2), step)
    lift = default_lift(angles)
    speed = (default_lift(angles + 0.01) - default_lift(angles - 0.01)) * 30_000
    angle_forms = {"Angle": 1, "Theta (rad)": np.pi / 180, "Winkel [°]": 1, "cam_deg": 1}
    lift_forms = {"Lift": 1, "s (in)": 1 / 25.4, "Hub/mm": 1, "height_cm": 0.1, "y [m]": 0.001}
    angle, position = (rng.choice(list(forms)) for forms in (angle_forms, lift_forms))
    extras = [
        ("Velocity (mm/s)", speed),
        ("v", speed / 600),
        ("ds/dphi", speed / 10),
        ("a [m/s²]", second_derivative(default_lift, angles) / 9),
        ("No", np.arange(len(angles)) + 1),
        ("Time (s)", angles / 600),
        ("Pressure angle (deg)", np.degrees(np.arctan(speed / 10 / (50 + lift)))),
        ("Spring force (N)", 80 + 6 * lift),
        ("Base radius", 0 * angles + 40),
    ]
    named = [(angle, angles * angle_forms[angle]), (position, lift * lift_forms[position])]
    named += [extras[index] for index in rng.permutation(len(extras))[: rng.integers(6)]]
    found = lifts(laid_out(rng, [(str(name), values.round(7)) for name, values in named]))
    assert found.turns == pytest.approx(angles / 360, abs=1e-7)
    assert found.positions == pytest.approx(lift, abs=1e-4)
    assert not found.warnings


@pytest.mark.seeds(16)
def test_a_known_contour_in_a_random_layout(seed):
    rng = np.random.default_rng(seed)
    angles, unit = np.arange(0, 360, rng.choice([2, 5, 10])), rng.choice(["mm", "in", "cm"])
    radii = 40 + default_lift(angles)
    points, scale = radii * np.exp(1j * np.radians(angles)), {"mm": 1, "in": 25.4, "cm": 10}[unit]
    named = [(f"X ({unit})", points.real / scale), (f"Y ({unit})", points.imag / scale)]
    named = [("Angle", angles), (f"Radius [{unit}]", radii / scale)] if seed % 2 else named
    extras = [("Point", angles // angles[1] + 1), ("Z", 0 * radii), ("Curvature radius", radii + 9)]
    named += [extras[index] for index in rng.permutation(3)[: rng.integers(4)]]
    path = laid_out(rng, [(name, values.round(7)) for name, values in named])
    shape = read_shape(Path(path), Reading())
    assert shape.points == pytest.approx(points, abs=1e-4) and not shape.warnings


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (0, 2, 1), (0, 3, 2, 1), (4, 0, 1, 2)])
def test_without_a_header_the_numbers_tell_the_position_from_its_rates(order):
    rates = [ANGLES, LIFT, SPEED, second_derivative(default_lift, ANGLES), np.arange(72) + 1]
    np.savetxt("t.txt", np.column_stack([rates[index] for index in order]))
    found = lifts("t.txt")
    assert found.positions == pytest.approx(LIFT) and not found.warnings


@pytest.mark.parametrize(
    ("named", "reading", "doubt"),
    [
        ([("angle", ANGLES), ("lift", SPEED), ("y", LIFT)], {}, "derivative of column 3"),
        ([("angle", ANGLES), ("lift", LIFT), ("old lift", LIFT * 0.9)], {}, "could be it"),
        ([("angle", ANGLES), ("y", LIFT), ("speed", SPEED)], {"columns": (1, 3)}, "derivative"),
        ([("angle", ANGLES), ("radius", LIFT + 40)], {}, "--contour"),
        ([("angle", ANGLES), ("lift (0.01 mm)", LIFT)], {}, "not understood"),
        ([("angle", ANGLES), ("lift", LIFT), ("v (inch/s)", SPEED)], {}, "--file-unit"),
        ([("%", ANGLES / 3.6), ("lift", LIFT)], {}, "--cycle 100"),
        ([("crank", ANGLES[:40]), ("lift", LIFT[:40])], {}, "--cycle 720"),
    ],
)
def test_a_doubtful_choice_is_a_warning(named, reading, doubt):
    assert doubt in " ".join(lifts(written(columns(*named)), **reading).warnings)


@pytest.mark.parametrize(
    ("named", "reading", "cause"),
    [
        ([("angle", ANGLES), ("lift (mm/s)", SPEED)], {}, "none of the columns is a position"),
        ([("angle", ANGLES), ("y_m_s", SPEED)], {"columns": (1, 2)}, "by its unit"),
        ([("angle", ANGLES), ("x", LIFT), ("y", LIFT**2)], {}, "could be the position"),
        ([("Time (ms)", ANGLES / 1.2), ("lift", LIFT)], {}, "is a time.*--cycle 300"),
        ([("a", SPEED), ("b", LIFT)], {}, "sweeps a cycle"),
        ([("angle", ANGLES), ("lift", LIFT)], {"columns": ("angle", "hub")}, "'hub' is none"),
        ([("angle", ANGLES), ("lift", LIFT)], {"sheet": 2}, "no workbook"),
    ],
)
def test_what_the_evidence_rules_out_is_refused(named, reading, cause):
    with pytest.raises(CamsynthError, match=cause):
        lifts(written(columns(*named)), **reading)


def test_a_table_that_runs_across_is_named():
    with pytest.raises(CamsynthError, match="along a row"):
        lifts(written([["angle", *ANGLES[::6]], ["lift", *LIFT[::6]]]))


def test_of_two_angles_that_sweep_the_input_is_the_even_one():
    output = 180 * (default_lift(ANGLES / 3) / 10)
    found = lifts(written(columns(("B", output), ("A", ANGLES))), quantity=ANGLE)
    assert found.positions == pytest.approx(output)


@pytest.mark.parametrize("path", ["t.csv", "t.xlsx"])
@pytest.mark.parametrize("names", [("deg", "Exhaust"), ("DEG", "exhaust (in)"), ("A", "C"), (1, 3)])
def test_named_columns_are_read_whatever_the_others_hold(cli, path, names):
    rows = columns(("deg", ANGLES), ("Intake", LIFT), ("Exhaust (in)", LIFT / 50.8))
    rows[9][1], rows[20][1], rows[30][1] = "#REF!", "3 mm", "4 in"
    rows += [["", 7], ["", 8]]
    assert lifts(written(rows, path), columns=names).positions == pytest.approx(LIFT / 2)


def test_the_sheet_and_columns_are_saved_and_build_again(cli):
    other = columns(("angle", ANGLES), ("lift", LIFT / 2))
    written(columns(("angle", ANGLES), ("lift", LIFT)), "t.xlsx", sheets={"2019": other})
    assert "sheet '2019' from row 2, sheet 'Data'" in cli("disc --lift-table t.xlsx").err
    assert "It has '2019', 'Data'" in cli("disc --lift-table t.xlsx --sheet Lift").err
    for sheet, stroke in (("data", 20), (2, 20), (1, 10), (2019, 10)):
        assert np.ptp(lifts("t.xlsx", sheet=sheet).positions) == stroke
    first = cli("disc --lift-table t.xlsx --sheet Data --columns angle 2 --json").json
    assert (first["design"]["sheet"], first["design"]["columns"]) == ("Data", ["angle", 2])
    assert cli("disc out/disc.toml --out again --json").json == first


@pytest.mark.parametrize(("cell", "fault"), [("#DIV/0!", "'#DIV/0!' is not"), ("", "missing")])
@pytest.mark.parametrize("row", [1, 40, 72])
def test_a_workbook_s_error_names_the_sheet_and_the_cell(cell, fault, row):
    rows = columns(("angle", ANGLES), ("lift", LIFT))
    rows[row][1] = cell
    with pytest.raises(CamsynthError, match=rf"sheet 'Data', cell B{row + 1}: .*{fault}"):
        lifts(written(rows, "t.xlsx"))


def test_a_row_of_errors_is_not_taken_for_a_blank_one():
    rows = columns(("angle", ANGLES), ("lift", LIFT))
    rows[9] = ["#VALUE!", "#VALUE!"]
    for path in ("t.xlsx", "t.csv"):
        with pytest.raises(CamsynthError, match=r"10.*'#VALUE!'"):
            lifts(written(rows, path))


@pytest.mark.parametrize("cell", ["(3.5)", "3.5-", "−3.5", "( 3.5 )", "-3.5 mm"])
def test_an_accountant_s_negative(cell):
    rows = columns(("angle", ANGLES), ("lift", LIFT))
    rows[5][1] = cell
    assert lifts(written(rows)).positions[4] == -3.5


def test_line_numbers_count_a_cell_s_breaks_and_ditto_marks_swallow_no_row():
    Path("t.csv").write_text('angle,lift,note\n0,0,"a\nb"\n90,5,"\n180,9,"\n270,x,\n300,1,\n')
    with pytest.raises(CamsynthError, match="line 6, column 2"):
        lifts("t.csv")
    Path("t.csv").write_text(Path("t.csv").read_text().replace("x", "4"))
    assert lifts("t.csv").positions.tolist() == [0, 5, 9, 4, 1]


def test_tables_one_below_the_other():
    rows = columns(("angle", ANGLES), ("lift", LIFT))
    paged = [*rows[:30], ["Fall"], *rows[30:50], rows[0], *rows[50:]]
    assert lifts(written(paged)).positions == pytest.approx(LIFT)
    assert "not the numbers" in lifts(written([*rows[:70], ["oh", "no"], *rows[70:]])).warnings[0]
    with pytest.raises(CamsynthError, match="2 tables"):
        lifts(written([*rows, [], ["deg", "hub"], *rows[1:]]))


@pytest.mark.parametrize(
    "header", ["Cam angle (deg) Valve lift (in)", "# angle lift_in", '"cam angle" "lift, inch"']
)
def test_a_header_over_spaced_columns_keeps_its_unit(header):
    np.savetxt("t.txt", np.column_stack([ANGLES, LIFT / 25.4]), header=header, comments="")
    assert lifts("t.txt").positions == pytest.approx(LIFT)


def test_an_open_document_from_gdal_and_its_stray_cell(program):
    written(columns(("angle", ANGLES), ("lift", LIFT)))
    for path in ("t.ods", "t.xlsx"):
        subprocess.run(
            [program("ogr2ogr"), path, "t.csv", "-oo", "AUTODETECT_TYPE=YES"], check=True
        )
        assert lifts(path).positions == pytest.approx(LIFT)
    far = (
        b'<table:table-row table:number-rows-repeated="999927"><table:table-cell/>'
        b'</table:table-row><table:table-row><table:table-cell table:number-columns-repeated="25"/>'
        b'<table:table-cell office:value-type="float" office:value="1"/></table:table-row>'
    )
    with zipfile.ZipFile("t.ods") as old, zipfile.ZipFile("far.ods", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"</table:table>", far + b"</table:table>"))
    with pytest.raises(CamsynthError, match="cell Z1000001"):
        lifts("far.ods")


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("a.txt", b"ISO-10303-21;\n#1=CARTESIAN_POINT('',(1.,2.,3.));", "STEP"),
        ("a.dat", b"solid a\n facet normal 0 0 1\n" + b"vertex 1 2 3\n" * 30, "STL"),
        ("a.bin", bytes(80) + b"\1\0\0\0" + bytes(50), "STL"),
        ("a.txt", b"v 1 2 3\n" * 30, "mesh"),
        ("a.dxf", b"AC1032\0\0\0", "DWG"),
        ("a.csv", b"%PDF-1.4\n1 0 obj", "PDF"),
        ("a.mat", b"# Created by Octave\n1 2\n3 4\n", "MATLAB"),
        ("a.txt", b"G21\nG1 X1 Y2\nG1 X3 Y4\n", "G-code"),
        ("a.sldprt", b"\xd0\xcf\x11\xe0", "CAD program"),
    ],
)
def test_a_format_that_is_not_read_is_named_with_what_to_export(cli, name, content, kind):
    Path(name).write_bytes(content)
    for flag in ("--contour", "--lift-table"):
        run = cli("disc", flag, name)
        assert run.code == 2 and kind in run.err and ("Export" in run.err or "DXF" in run.err)


@pytest.mark.parametrize(
    "rows",
    [
        "Motion,Duration (deg),Lift\nRise,120,10\nDwell,60,10\nFall,180,0",
        "Motion,Degrees,Lift\nDwell,30,0\nRise,90,10\nDwell,100,10\nFall,140,0",
        "Start,End,Lift\n0,90,10\n90,180,0\n180,270,-10\n270,360,0",
        "Angle,Lift,Motion\n90,10,rise\n180,0,dwell\n270,-10,fall\n360,0,dwell",
    ],
)
def test_a_list_of_segments_is_not_taken_for_positions(rows):
    Path("t.csv").write_text(rows)
    with pytest.raises(CamsynthError, match="--motion"):
        lifts("t.csv")


def test_a_row_named_max_is_a_total_only_under_a_long_table():
    chart = [["", "angle", "lift"], ["", 0, 0], ["", 100, 10], ["Max lift", 220, 20]]
    assert lifts(written(chart)).positions.tolist() == [0, 10, 20]
    rows = [["", *row] for row in columns(("angle", ANGLES), ("lift", LIFT))]
    assert lifts(written([*rows, ["Max", 355, 20]])).positions == pytest.approx(LIFT)


def test_the_cycle_tells_a_cam_s_angle_from_a_crank_s():
    written(columns(("Crank angle", ANGLES - 180), ("Cam angle", ANGLES / 2 - 90), ("s(t)", LIFT)))
    for cycle in (360, 720):
        assert lifts("t.csv", cycle).turns == pytest.approx((ANGLES - 180) / 720)


def test_grouped_thousands_and_a_unit_on_another_sheet_are_not_passed_over():
    microns = np.array([f"{value:,.0f}" for value in LIFT * 1000])
    rows = columns(("angle", ANGLES), ("lift (um)", microns))
    assert lifts(written(rows, delimiter="\t")).positions == pytest.approx(LIFT, abs=6e-4)
    rows = columns(("angle", ANGLES), ("lift (um)", np.char.replace(microns, ",", ".")))
    with pytest.raises(CamsynthError, match="group thousands"):
        lifts(written(rows, delimiter="\t"))
    rows = columns(("angle", ANGLES), ("lift", LIFT))
    assert "'cm'" in lifts(written(rows, "t.xlsx", sheets={"In": [["Units", "cm"]]})).warnings[0]
