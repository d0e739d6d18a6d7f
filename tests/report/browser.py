"""A page as Chromium shows it on a phone."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

needs_browser = pytest.mark.skipif(
    shutil.which("chromium") is None, reason="needs Chromium on PATH"
)

# A frame gives a phone's width, which is below the browser's smallest window.
_PHONE = """<iframe style="width: 360px" srcdoc="{page}" onload="
const page = this.contentDocument;
const shown = what => [...page.querySelectorAll(what)].filter(part => part.checkVisibility());
const first = {{first_images: shown('img').length, sentences: shown('.answer p').length}};
page.querySelectorAll('summary').forEach(heading => heading.click());
document.body.textContent = JSON.stringify({{
  ...first,
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  images: shown('img').filter(image => image.naturalWidth > 0).length,
  requests: this.contentWindow.performance.getEntriesByType('resource').length}})"></iframe>"""


def look_at(page, folder):
    """What shows at first, and then what does once every heading has been clicked."""
    frame = folder / "phone.html"
    frame.write_text(_PHONE.format(page=html.escape(page)), encoding="utf-8-sig")
    flags = [
        *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
        *("--disable-background-networking", "--disable-component-update"),
        *("--enable-logging=stderr", f"--user-data-dir={folder / 'profile'}", "--dump-dom"),
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        flags.append("--no-sandbox")
    command = ["chromium", *flags, frame.as_uri()]
    browser = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert ":CONSOLE" not in browser.stderr  # where a blocked request or an error would show
    return json.loads(re.search(r"<body>(\{.*\})", browser.stdout)[1])
