import json
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.image import imread
from oracles import ROOT, saved

import camsynth
from camsynth import Barrel, Disc, Modulator
from camsynth.checks.examining import examine
from camsynth.mechanisms.registry import MECHANISMS
from camsynth.reports.drawing import drawing as drawn
from camsynth.reports.sheet import rendered, sheet
from camsynth.result import build_of

SNAIL = Disc(motion="rise 18 over 170; dwell 10; drop; repeat 2", roller_radius=5)
HOSTILE = '<img src=x onerror=alert(1)> $a_b$ & "#1" {{7*7}}'


def words_in(path):
    return " ".join(ElementTree.parse(path).getroot().itertext())


@pytest.fixture(scope="module")
def tab(browser):
    """One for all, since each new one is a new process."""
    faults, opened = [], browser.new_page()
    opened.on("console", lambda message: message.type == "error" and faults.append(message.text))
    opened.on("pageerror", faults.append)
    opened.on("dialog", lambda dialog: (faults.append("dialog"), dialog.dismiss()))
    opened.on(
        "request", lambda request: request.url.endswith(".html") or faults.append(request.url)
    )
    return opened, faults


@pytest.fixture
def page(tab):
    """A page that fails the test on any console error, dialog or request beyond its own file."""
    opened, faults = tab
    faults.clear()
    opened.set_viewport_size({"width": 1280, "height": 720})
    yield opened
    assert faults == []


def open_file(page, name):
    page.goto(Path(name).resolve().as_uri())


def test_the_sheet_shows_the_cams_the_diagrams_and_the_worst_places():
    saved(Modulator(format="svg,png", name=HOSTILE.replace("/", "")))
    words = words_in(next(Path().glob("*.svg")))
    for expected in (
        HOSTILE,
        "Cam and counter-cam",
        "Position",
        "Jerk",
        "limit 45",
        "69.17",
        "Curvature (1/m)",
    ):
        assert expected in words
    assert imread(next(Path().glob("*.png"))).std() > 0.05


@pytest.mark.parametrize("mechanism", sorted({*MECHANISMS} - {"machine", "shedding"}))  # see below
def test_the_slider_moves_each_mechanism_and_the_cursor(page, cli, mechanism):
    cli(f"{mechanism} --format html --quiet")
    open_file(page, f"out/{mechanism}.html")

    def state():
        moving = "#reading" if mechanism == "motion" else "svg.view"
        return page.inner_html(moving), page.locator(".cursor").first.bounding_box()["x"]

    before = state()
    page.fill("#angle", "90")
    assert all(now != then for now, then in zip(state(), before, strict=True))
    plot = page.locator(".plot").first.bounding_box()
    assert state()[1] == pytest.approx(plot["x"] + plot["width"] / 4, abs=1)
    assert f'mechanism = "{mechanism}"' in page.inner_text("pre")


def test_the_diagrams_draw_the_law_and_give_the_values_under_the_pointer(page):
    saved(Disc(format="html"))
    open_file(page, "disc.html")
    plot = page.locator(".plot").first.bounding_box()
    frame, curve = (
        page.eval_on_selector(name, "e => e.getBBox().height") for name in (".plot", ".series")
    )
    assert curve == pytest.approx(frame * 14 / 16, abs=0.1)  # with room at each end
    page.mouse.move(plot["x"] + plot["width"] * 150 / 360, plot["y"] + 20)
    readings = page.locator(".diagrams output").all_inner_texts()
    assert [text.split()[-1] for text in (readings[0], readings[-1])] == ["20", "16.667"]
    assert "limit 30" in page.locator("#diagrams").text_content()
    page.mouse.move(0, 0)
    assert page.locator(".diagrams output").first.inner_text().startswith("0.0°")


def test_a_barrel_s_report_fits_a_phone_and_gives_a_straight_no_curvature(page):
    saved(Barrel(format="html"))
    page.set_viewport_size({"width": 400, "height": 800})
    open_file(page, "barrel.html")
    assert page.evaluate("document.documentElement.scrollWidth") == 400
    assert "lower 0" in page.locator(".diagrams output").last.inner_text()


def test_play_runs_and_the_roller_is_where_the_law_puts_it(page):
    saved(Disc(format="html"))
    open_file(page, "disc.html")
    page.fill("#angle", "60")
    assert page.get_attribute("svg.view circle[r='10']", "cy") == "-60"
    assert "10.000 mm" in page.inner_text("#reading")
    page.click("#play")
    page.wait_for_function("document.getElementById('angle').value > 65")
    assert page.pdf().startswith(b"%PDF")


@pytest.mark.parametrize(
    "words", ["modulator --roller-radius 200", "modulator --output-crank 700", "sley --crank 320"]
)
def test_a_failed_design_gets_its_report(page, cli, words):
    assert cli(f"{words} --format html,svg --name broken").code == 1
    assert {path.name for path in Path("out").glob("*-failed.*")} == {
        "broken-failed.html",
        "broken-failed.svg",
    }
    open_file(page, "out/broken-failed.html")
    page.locator("#angle").count() and page.fill("#angle", "120")
    assert page.locator("td.status.fail").count() >= 1


def test_a_batch_s_index_links_to_reports_whose_names_stay_text(page, cli):
    Path("odd.toml").write_text(f"mechanism = 'disc'\nname = '{HOSTILE}'")
    Path("bad.toml").write_text("'<b>' = 1")
    cli("build odd.toml bad.toml --format html --jobs 1", ROOT / "profiles" / "shedding-cam.toml")
    open_file(page, "out/index.html")
    assert page.locator("td.status").all_inner_texts() == ["ERROR", "WARN", "PASS"]
    page.click("a >> nth=0")
    assert page.inner_text("h1") == page.title() == HOSTILE


def test_sweeps_and_inspections_get_their_own_plots(cli):
    cli("picking --sweep rpm=50:100:25 --sweep mass=0.5,0.6 --format svg,html")
    assert "launch speed (m/s)" in words_in("out/picking-sweep.svg")
    camsynth.save(camsynth.build(Disc()), ".")
    cli("inspect disc.toml disc-cam.dxf --format svg")
    assert "Deviation along the normal" in words_in("out/disc-inspection.svg")


def test_a_train_s_report_plots_its_error_against_speed_and_the_stress_on_the_cam(page):
    keys = {"rpm": 400, "natural_frequency": 50, "damping": 0.05, "load": 300, "thickness": 8}
    result = saved(Disc(**keys, format="html,svg"))
    open_file(page, "disc.html")
    at_its_speed = float(page.inner_text("#speeds output").split()[-1])
    assert at_its_speed == pytest.approx(result.figures["dynamic_error_mm"], rel=1e-3)
    assert "at speed" in page.inner_text("#diagrams")
    assert page.locator('svg.view path[stroke="#67001f"]').count() == 1
    assert (
        f"{result.figures['peak_dynamic_contact_stress_mpa']:.0f} MPa"
        in Path("disc.svg").read_text()
    )


def test_a_hollow_s_curvature_is_negative_and_no_number_covers_a_roller(page):
    saved(Modulator(format="html"))
    open_file(page, "modulator.html")
    drawing = json.loads(page.text_content("#scene"))
    (curvature,) = (d for d in drawing["charts"]["diagrams"] if d["title"].startswith("Curv"))
    ends = [end(curvature["series"][0]["values"]) for end in (min, max)]
    assert ends == pytest.approx([-1000 / (52.669 + 60), 1000 / (187.037 - 60)], rel=1e-3)
    for design in (Modulator(), Modulator(alpha=60, arm=383, output_crank=250)):
        (view,) = drawn(examine(design))["views"]
        badges = [complex(*s["place"]) for s in view["shapes"] if "text" in s and s["fill"]]
        rollers = [s["centre"] for s in view["shapes"] if s.get("radius") == 60]
        assert len(badges) == len(rollers) == 2
        assert abs(np.array(rollers).view(complex).ravel() - np.c_[badges]).min() > 60 + 25


def charts(design):
    return {d["title"].split()[0]: d for d in drawn(examine(design))["charts"]["diagrams"]}


@pytest.mark.parametrize(
    ("design", "marked", "places"),
    [
        (Disc(law="cosine"), ["Jerk"], [0, 120, 180, 300, 360]),
        (Disc(law="linear"), ["Acceleration", "Curvature"], [0, 120, 180, 300, 360]),
        (SNAIL, ["Velocity", "Curvature"], [0, 180, 360]),
        (Modulator(), [], []),
    ],
)
def test_a_rate_with_no_bound_is_marked_wherever_the_one_before_it_steps(design, marked, places):
    bands = {name: [band["start"] for band in d["bands"]] for name, d in charts(design).items()}
    assert [name for name in bands if bands[name]] == marked
    assert all(bands[name] == pytest.approx(places, abs=1e-6) for name in marked)


@pytest.mark.parametrize(
    ("design", "curvature"),
    [
        (SNAIL.changed({"cutter-radius": 3}), -1000 / 5),
        (Disc(motion="rise 9 over 40 linear; fall over 90 cosine; dwell", cutter_radius=11), -100),
        (Disc(), 1000 / 37.774),
    ],
)
def test_the_tightest_bend_is_marked_at_its_own_height_within_the_chart(design, curvature):
    chart = charts(design)["Curvature"]
    assert chart["mark"]["value"] == pytest.approx(curvature, rel=1e-4)
    assert chart["extent"][0] < curvature < chart["extent"][1]


def test_a_machine_s_report_shades_each_margin_and_moves_every_axis(page):
    result = saved(camsynth.load(ROOT / "profiles" / "loom.toml").changed({"format": "html"}))
    assert b"the shed is open" in rendered(sheet(build_of(result).examined), "svg")
    open_file(page, "loom.html")
    strip = page.locator("#diagrams figure", has_text="dobby.heald")
    plot, band = (strip.locator(name).bounding_box() for name in (".plot", ".band"))
    shaded = [720 * size / plot["width"] for size in (band["x"] - plot["x"], band["width"])]
    assert shaded == pytest.approx([76.4, 8.9], abs=0.1)
    views = page.locator("svg.view")
    before = [view.inner_html() for view in views.all()]
    page.fill("#angle", "100")
    assert [view.inner_html() != was for view, was in zip(views.all(), before, strict=True)] == [
        1
    ] * 3
    page.click("a:text('sley')")
    assert page.inner_text("h1") == "loom-sley"
