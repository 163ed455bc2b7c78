"""The editor in Chromium, as a person would use it; and its server's refusals."""

import http.client
import json
import re
import shutil
import signal
import socket
import subprocess
import sys
import tomllib
from contextlib import ExitStack, chdir, contextmanager
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from oracles import ROOT, contents
from playwright.sync_api import expect

DESIGN = Path("modulator.toml")  # that a bare `camsynth edit` opens
MINE = '''# My press
mechanism = "disc"
base-diameter = 80   # from the old drawing
motion = """
rise 20 over 120   # the working stroke
dwell 60
fall 20 over 120
dwell
"""
'''


@contextmanager
def serving(*words):
    """Starts the command, and gives its address and its process."""
    command = [sys.executable, "-m", "camsynth", "edit", *words, "--no-browser"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, **pipes) as process:
        try:
            yield process.stdout.readline().strip(), process
        finally:
            process.terminate()


@pytest.fixture
def serve():
    with ExitStack() as started:
        yield lambda *words: started.enter_context(serving(*words))


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """It holds no design of its own, so one can serve each test's file in turn."""
    with chdir(folder := tmp_path_factory.mktemp("editor")), serving() as (address, _):
        yield folder, address


@pytest.fixture(scope="module")
def tab(browser):
    return browser.new_page()


@pytest.fixture
def edit(server, tab, monkeypatch):
    """Opens a design's text, or the default. The page may raise no error and ask no other host."""
    (folder, address), faults = server, []
    monkeypatch.chdir(folder)
    DESIGN.unlink(missing_ok=True), shutil.rmtree("out", ignore_errors=True)
    tab.set_viewport_size({"width": 1400, "height": 900})
    tab.set_default_timeout(20_000), expect.set_options(timeout=20_000)
    listeners = {
        "pageerror": lambda error: faults.append(error),
        "request": lambda asked: asked.url.startswith(address) or faults.append(asked.url),
        "dialog": lambda dialog: dialog.accept(),  # on leaving a design unsaved
    }

    def opened(text=None):
        if text:
            DESIGN.write_bytes(text.encode())
        tab.goto(address)
        expect(tab.locator("#status")).not_to_be_empty()
        return tab

    for event, listener in listeners.items():
        tab.on(event, listener)
    yield opened
    tab.goto("about:blank")
    for event, listener in listeners.items():
        tab.remove_listener(event, listener)
    assert faults == []


def field(page, name):
    return page.locator(f'[id="field-{name}"]')


def enter(page, name, text):
    field(page, name).fill(text)
    field(page, name).press("Enter")


def drag(page, locator, right, up=0):
    box = locator.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + right, y - up, steps=8)
    page.mouse.up()


def settled_picture(page):
    """The rough one that follows a change is soon replaced."""
    page.wait_for_function("() => document.body.dataset.advised == version")
    return page.inner_html("#views")


def save(page):
    page.keyboard.press("Control+s")
    expect(page.locator("#saved")).to_have_text("saved")


def test_drag_the_default_modulator_to_a_pass_and_build_the_same_bytes(edit, cli):
    page = edit()
    expect(page.locator("#status")).to_have_text("warn")
    before = settled_picture(page)
    drag(page, page.locator("#slider-output-crank"), -80)
    expect(page.locator("#status")).to_have_text("pass")
    assert settled_picture(page) != before
    page.check("#compare")
    expect(page.locator(".faint").first).to_be_attached()
    save(page)
    assert 150 < tomllib.loads(DESIGN.read_text())["output-crank"] < 260
    page.click("#build")
    expect(page.locator("#built")).to_contain_text("ridden as written")
    with page.expect_download() as download:
        page.click("#built a:text('modulator-cam.dxf')")
    built = contents()
    assert Path(download.value.path()).read_bytes() == built["modulator-cam.dxf"]
    Path("out").rename("from-the-page")
    assert cli(page.inner_text("#command").removeprefix("camsynth ")).code == 0
    assert contents() == built
    page.keyboard.press("Control+z")  # the whole drag is one step
    expect(field(page, "output-crank")).to_have_value("400")
    expect(page.locator("#undo")).to_be_disabled()
    page.click("#faults button:text('--output-crank 229') >> nth=0")
    expect(field(page, "output-crank")).to_have_value("229")
    expect(page.locator("#status")).to_have_text("pass")


def test_segments_are_dragged_or_keyed_and_the_user_s_file_keeps_its_form(edit):
    page = edit("\ufeff" + MINE.replace("\n", "\r\n"))
    page.wait_for_selector("body[data-advised]")
    plot = page.locator(".plot").first.bounding_box()
    drag(page, page.locator(".handle").first, plot["width"] * 30 / 360, -plot["height"] * 7 / 8 / 4)
    lines = "rise 15 over 150   # the working stroke\ndwell 30\nfall 15 over 120\ndwell\n"
    expect(field(page, "motion")).to_have_value(lines)
    page.locator(".handle").nth(2).focus()
    for key in ("ArrowRight", "ArrowRight", "Shift+ArrowLeft"):
        page.keyboard.press(key)
    page.select_option("#laws select >> nth=1", "poly345")
    enter(page, "base-radius", "3in")
    save(page)
    expected = MINE.replace("= 80", '= "3in"').replace("20 over 120  ", "15 over 150  ")
    expected = expected.replace("60\nfall 20 over 120", "30\nfall 15 over 112 poly345")
    assert DESIGN.read_bytes() == b"\xef\xbb\xbf" + expected.replace("\n", "\r\n").encode()

    picture = settled_picture(page)
    enter(page, "offset", "<b>far</b>")
    expect(page.locator("#error-offset")).to_have_text("offset: '<b>far</b>' is not a number.")
    assert page.inner_html("#views") == picture
    page.click("#save")
    expect(page.locator("#trouble")).to_contain_text("Mend this first")
    page.click("#undo")
    expect(page.locator("#error-offset")).to_be_empty()
    expect(field(page, "offset")).to_have_value("0")


def test_another_program_s_change_appears_and_is_never_overwritten_unasked(edit):
    path, page = DESIGN, edit(MINE)
    path.write_text(MINE.replace("80", "90"))
    expect(field(page, "base-radius")).to_have_value("90")
    settled_picture(page)
    held = []
    page.route("**/advice", lambda route: held.append(route), times=1)
    with page.expect_request("**/advice"):
        enter(page, "offset", "3")
    expect(page.locator("#saved")).to_have_text("not saved")
    path.write_text(theirs := MINE.replace("80", "100"))
    page.click("#save")
    expect(page.locator("#trouble")).to_contain_text("changed by another program")
    held[0].continue_()  # a late answer must leave that message standing
    settled_picture(page)
    assert path.read_text() == theirs and "Not saved" in page.inner_text("#trouble")
    page.click("#theirs")
    expect(field(page, "base-radius")).to_have_value("100")
    page.click("#undo")
    expect(field(page, "offset")).to_have_value("3")
    path.write_text(MINE + "broken =")
    page.click("#mine")
    save(page)
    assert "offset = 3" in path.read_text()
    path.write_text(MINE + "broken =")
    expect(page.locator("#trouble")).to_contain_text("not valid TOML")
    expect(page.locator("svg.view")).to_be_visible()


def test_a_late_answer_does_not_replace_a_newer_one_and_a_search_can_be_cancelled(edit):
    ranges = [f"{key}=30:700" for key in ("arm", "crank", "output-crank", "roller-radius", "rpm")]
    page, held = edit(f'mechanism = "modulator"\nvary = {ranges}'), []
    page.wait_for_selector("body[data-advised]")
    page.route("**/advice", lambda route: held.append(route))
    with page.expect_request("**/advice"):
        enter(page, "alpha", "50")
    enter(page, "output-crank", "200")
    expect(page.locator("#status")).to_have_text("pass")
    with page.expect_request("**/advice"):
        held[0].continue_()
    assert (
        page.inner_text("#status") == "PASS" and field(page, "output-crank").input_value() == "200"
    )
    page.unroute("**/advice")
    settled_picture(page)
    page.click("#search")
    page.click("#cancel")
    expect(page.locator("#search")).to_be_enabled()
    assert field(page, "arm").input_value() == "360"
    page.evaluate("document.querySelectorAll('details').forEach((box) => (box.open = true))")
    enter(page, "vary", "dwells=3:4")
    page.click("#search")
    expect(page.locator("#built")).to_contain_text("After: dwells 3")
    expect(field(page, "dwells")).to_have_value("3")
    expect(page.locator("#search")).to_be_hidden()


def test_a_machine_s_axis_is_saved_in_its_own_file_and_the_page_fits_a_phone(edit):
    Path("punch.toml").write_text(MINE)
    loom = (ROOT / "profiles" / "loom.toml").read_text("utf-8")
    loom += '\n[[axis]]\nname = "punch"\ndesign = "punch.toml"\n'
    page = edit(loom)
    page.set_viewport_size({"width": 400, "height": 800})
    enter(page, "axis1.design.dwell", "10")
    expect(page.locator("#faults")).to_contain_text("'the shed is open', is broken")
    enter(page, "axis4.design.base-radius", "90")
    save(page)
    assert DESIGN.read_text("utf-8") == loom.replace("dwell = 30", "dwell = 10")
    assert Path("punch.toml").read_text() == MINE.replace("80", "90")
    assert page.evaluate("document.documentElement.scrollWidth") == 400


def test_the_server_refuses_all_but_its_own_page_and_ends_on_ctrl_c(serve, cli):
    Path("designs").mkdir()
    Path("designs/press.toml").write_text(MINE)
    Path("private.toml").write_text("mechanism = 'sley'")
    Path("designs/link.toml").symlink_to(Path("private.toml").resolve())
    address, process = serve("designs/press.toml")
    _, host, secret, *_ = urlsplit(address)
    port = int(host.removeprefix("127.0.0.1:"))

    def ask(path, body=None, **headers):
        connection = http.client.HTTPConnection("127.0.0.1", port, timeout=20)
        connection.request(
            "GET" if body is None else "POST", path, body and json.dumps(body), headers
        )
        response = connection.getresponse()
        return response.status, response.read().decode()

    assert ask(secret)[0] == ask(secret, Host=f"localhost:{port}")[0] == 200 and len(secret) > 30
    texts = {"texts": {"press.toml": MINE + "#"}, "seen": {"press.toml": MINE}}
    refused = [
        ask("/"),
        ask(secret[:-2] + "/"),
        ask(secret, Host=f"cams.example:{port}"),
        ask(f"{secret}save", texts, Origin="http://cams.example"),
        ask(f"{secret}save", texts, Origin=f"http://127.0.0.1:{port + 1}"),
        ask(f"{secret}save", texts, Origin="null"),
    ]
    assert [status for status, _ in refused] == [403] * 6
    assert ask(f"{secret}preview", {"a": 1}, **{"Content-Length": "5000000"})[0] == 413
    assert ask(f"{secret}preview", {"texts": 1})[0] == 400
    assert ask(f"{secret}files/..%2F..%2Fprivate.toml")[0] == ask(f"{secret}server.py")[0] == 404

    machine = 'mechanism = "machine"\n[[axis]]\nname = "a"\ndesign = "{}"'
    for name in ("../private.toml", "link.toml", str(Path("private.toml").resolve())):
        for action, body in (
            ("preview", {"texts": {"press.toml": machine.format(name)}}),
            ("build", {"texts": {"press.toml": f'mechanism = "disc"\nlift-table = "{name}"'}}),
            ("look", {"texts": [name], "stamps": []}),
            ("save", {"texts": {name: "#"}, "seen": {name: "mechanism = 'sley'"}}),
        ):
            assert "only the design's folder" in ask(secret + action, body)[1]
    assert (
        "only design files"
        in ask(f"{secret}save", {"texts": {"a.py": "1"}, "seen": {"a.py": None}})[1]
    )
    assert (
        '"folder": "out"'
        in ask(f"{secret}build", {"texts": {"press.toml": MINE + 'out = "../far"'}})[1]
    )
    assert sorted(path.name for path in Path().iterdir()) == ["designs", "out", "private.toml"]
    assert Path("designs/press.toml").read_text() == MINE
    assert Path("private.toml").read_text() == "mechanism = 'sley'"

    if (table := Path("/proc/net/tcp")).exists():
        listening = [row.split()[1] for row in table.read_text().splitlines() if " 0A " in row]
        assert [place for place in listening if place.endswith(f":{port:04X}")] == [
            f"0100007F:{port:04X}"
        ]
    assert "cannot listen on" in cli(f"edit --no-browser --port {port}").err
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=20)[1], process.returncode) == ("", 130)
    socket.create_server(("127.0.0.1", port)).close()


def test_what_is_being_typed_is_neither_lost_nor_saved_over_another_s_change(edit):
    path, page = DESIGN, edit(MINE)
    text = page.locator("#files textarea")
    text.fill(MINE + "rpm = 77")
    expect(page.locator("#saved")).to_have_text("not saved")
    path.write_text(MINE + "bore = 20")
    expect(page.locator("#conflict")).to_be_visible()
    page.click("#theirs")
    expect(field(page, "rpm")).to_have_value("100")

    for value in ("41", "42", "abc"):
        enter(page, "offset", value)
    enter(page, "rpm", "200")
    expect(text).to_have_value(re.compile("rpm = 200"))
    page.click("#undo")
    expect(field(page, "rpm")).to_have_value("100")
    page.click("#undo")
    expect(field(page, "offset")).to_have_value("42")


def test_the_page_shows_what_a_build_searched_for_and_what_its_proof_found(edit):
    search = 'vary = ["base-radius=20:60"]  # our blanks\nminimize = "size"\n'
    limits = 'curve = "points"\nmax-acceleration-error = 1\n'
    page = edit(f'mechanism = "disc"\n{search}{limits}')
    page.click("#build")
    expect(page.locator("#status")).to_have_text("fail")
    assert field(page, "base-radius").input_value() == "20"
    kept = '# vary = ["base-radius=20:60"] # our blanks\n# minimize = "size"\n'
    assert kept in page.input_value("#files textarea")
