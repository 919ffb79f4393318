"""Headless Chromium with no network, for the tests and for the README's pictures."""

import os
import shutil
import signal
import subprocess
import sys
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
BROWSER = os.environ.get("GEOLEVEE_BROWSER") or next(filter(None, map(shutil.which, NAMES)), None)


@contextmanager
def _browsing(address, width=1400):
    """Nothing but that address's own server is reached."""
    own = address.partition("?")[0] if address.startswith("http") else None
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=BROWSER,
            args=[
                "--disable-background-networking",
                "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            ],
        )
        page = browser.new_context(offline=not own, viewport={"width": width, "height": 860}).new_page()
        noise = []

        def note(request):
            if request.url.startswith("http") and not (own and request.url.startswith(own)):
                noise.append(request.url)

        # The browser logs each refusal that the editor's page expects and handles.
        page.on(
            "console", lambda said: None if own and "Failed to load" in said.text else noise.append(said.text)
        )
        page.on("pageerror", lambda error: noise.append(error.stack or str(error)))
        page.on("request", note)
        page.goto(address)
        yield page, noise
        browser.close()


def opened(path, width=1400):
    """The page, and a list that gathers whatever it logs, throws or asks of the network."""
    return _browsing(path.resolve().as_uri(), width)


@contextmanager
def editing(project, *options):
    """The real command with its page open, the page's noise as `opened` gives it, and the process."""
    command = [sys.executable, "-m", "geolevee", "edit", str(project), "--no-browser", *map(str, options)]
    # Run in the background, a shell hands on Ctrl-C as ignored.
    heed = None if sys.platform == "win32" else lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=heed) as server:
        try:
            address = server.stdout.readline().strip()
            with _browsing(address) as (page, noise):
                settled(page)
                yield page, noise, server
        finally:
            server.kill()


def settled(page):
    """Waits for the verdict on the wells that are on show, and gives it."""
    card = page.wait_for_selector(
        "body:not(:has(dialog[open] progress)) :is(#verdict[data-whole=true], #verdict[data-status=none])",
        timeout=120_000,
    )
    return card.get_attribute("data-status")


def pixel_at(page, measure, offset):
    return page.evaluate(
        """([measure, offset]) => {
            const { map } = editor.plan, box = map.getContainer().getBoundingClientRect();
            const at = map.latLngToContainerPoint(editor.line.position(measure, offset));
            return [box.x + at.x, box.y + at.y];
        }""",
        [measure, offset],
    )


def drag(page, well, measure, offset, drop=True):
    """With the mouse, to the pixel nearest that place."""
    box = page.locator(f'[data-well="{well}"]').bounding_box()
    x, y = pixel_at(page, measure, offset)
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(x, y, steps=4)
    if drop:
        page.mouse.up()
