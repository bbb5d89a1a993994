"""Open a page in headless Chromium, and measure it."""

import json
import os
import re
import shutil
import subprocess

import pytest

_FRAME = """<iframe src="%s" width="%d" height="800" onload="
  const page = this.contentDocument, images = [...page.images];
  document.title = JSON.stringify({
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    images: images.length, broken: images.filter(image => !image.naturalWidth).length,
    heading: page.querySelector('h1').textContent.length});"></iframe>"""


def measure(page, width, scratch):
    """How far the page overflows, its images, the broken ones, and the length of its heading."""
    names = ["chromium", "chromium-browser", "google-chrome"]
    if not (browser := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on the PATH")
    frame = scratch / "frame.html"
    frame.write_text(_FRAME % (page.as_uri(), width))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    flags += " --disable-component-update --disable-sync --allow-file-access-from-files --dump-dom"
    flags += " --no-sandbox" * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [browser, *flags.split(), f"--user-data-dir={scratch / 'profile'}", frame.as_uri()]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120).stdout
    return json.loads(re.search(r"<title>(.*)</title>", dom)[1])
