"""The page in headless Chromium, with a real service behind it."""

import re
import shutil
import subprocess

import pytest
from harness import PATIENCE_S, free_port, wait_until
from motors import start_walk

sync_api = pytest.importorskip("playwright.sync_api")
expect = sync_api.expect

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "google-chrome", "chromium-browser"])), None)
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed (apt install chromium)")

SCREENS = {"laptop": (1366, 768), "tablet": (820, 1180), "tablet on its side": (1024, 768)}
HAS_COLOUR = """([selector, name]) => {
  const canvas = document.querySelector(selector);
  const hex = getComputedStyle(canvas).getPropertyValue(`--${name}`).trim().slice(1);
  const wanted = parseInt("ff" + hex.match(/../g).reverse().join(""), 16);
  const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height).data;
  return new Uint32Array(pixels.buffer).includes(wanted);
}"""
OVERFLOWING = """() => {
  document.querySelector(".state").textContent = "unknown";  // the widest
  return [document.documentElement, ...document.querySelectorAll("header, section, .state")]
    .filter((each) => each.scrollWidth > each.clientWidth + 1).map((each) => each.id || each.tagName);
}"""


@pytest.fixture
def chromium(tmp_path):
    """Under root it would raise its own priority, and starve every service that is being tested."""
    humbly = "setpriv --inh-caps=-sys_nice --bounding-set=-sys_nice"
    if not shutil.which("setpriv") or subprocess.run([*humbly.split(), "true"]).returncode:
        return CHROMIUM
    (script := tmp_path / "chromium").write_text(f'#!/bin/sh\nexec {humbly} "{CHROMIUM}" "$@"\n')
    script.chmod(0o755)
    return script


@pytest.fixture
def page(chromium):
    expect.set_options(timeout=1000 * PATIENCE_S)
    with sync_api.sync_playwright() as playwright:
        no_internet = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        browser = playwright.chromium.launch(executable_path=chromium, args=[no_internet])
        yield browser.new_page()
        browser.close()


def wait_for_colour(page, selector, name):
    wait_until(lambda: page.evaluate(HAS_COLOUR, [selector, name]), f"{name} in {selector}")


def test_a_walk_from_start_to_finish(page, start_service, gaitstream):
    service, _ = start_walk(start_service, gaitstream, "left_foot", "right_foot")
    port, errors, addresses = free_port(), [], set()
    command = ("dashboard", "--port", port, "--endpoint", service.endpoint)
    dashboard = gaitstream(*command)
    dashboard.wait_for_stderr("The dashboard is at")
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: addresses.add(request.url.split("/")[2]))
    page.goto(f"http://127.0.0.1:{port}/")

    expect(page.locator("#away")).to_be_hidden()
    expect(page.locator("#left .phase")).to_have_text(re.compile(r"\d+%"))
    expect(page.locator("#cadence")).to_have_text(re.compile(r"1[01]\d"))
    expect(page.locator("#sensors")).to_contain_text("right footok")
    expect(page.locator("#latency")).to_contain_text("contact to publish")
    expect(page.locator("#symmetry")).to_contain_text("Stance, %")
    expect(page.locator("#curves")).to_contain_text("Foot pitch")
    for canvas in ("#timeline", "#trend", "#curves canvas"):
        wait_for_colour(page, canvas, "right")
    for screen, (width, height) in SCREENS.items():
        page.set_viewport_size({"width": width, "height": height})
        assert not page.evaluate(OVERFLOWING), screen

    page.fill("#mark-text", "<b>new</b> shoes")
    page.press("#mark-text", "Enter")
    expect(page.locator("#toast")).to_have_text("Marked: <b>new</b> shoes")
    assert service.subscriber.wait_for("mark")["text"] == "<b>new</b> shoes"
    page.click("header .stop")
    assert service.subscriber.wait_for("order")["action"] == "stop"
    page.click("#calibrate")
    expect(page.locator("#toast")).to_have_text(re.compile("joint|still|stand"))

    page.click("#open-feedback")
    expect(page.locator("main")).to_be_hidden()
    page.select_option("#feedback-metric", "length_m")
    page.fill("#band-low", "-0.5")
    page.fill("#band-high", "0.5")
    page.press("#band-high", "Enter")
    expect(page.locator("#bars .left")).to_contain_text(re.compile(r"1\.\d\d m\s+on target"))
    wait_for_colour(page, "#bars .left canvas", "text")

    service.command.process.kill()
    expect(page.locator("#away")).to_contain_text("is away")
    page.click("#close-feedback")
    expect(page.locator("#left .state")).to_have_text("no data")
    first_run = service.subscriber.messages()[-1]["run_id"]
    gaitstream("run", service.config)
    service.subscriber.wait_for("status", lambda status: status["run_id"] != first_run)
    expect(page.locator("#away")).to_be_hidden()
    page.on("dialog", lambda dialog: dialog.accept())
    page.click("#reset")
    expect(page.locator("#toast")).to_have_text("Reset.")
    service.subscriber.wait_for("order", lambda order: order["action"] == "reset")

    dashboard.stop()
    expect(page.locator("#away")).to_contain_text("not running")
    gaitstream(*command)
    expect(page.locator("#away")).to_be_hidden()
    assert not errors
    assert addresses == {f"127.0.0.1:{port}"}
