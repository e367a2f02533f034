"""Open every built page in headless Chromium, with no network. Run by `make browser`."""

import os
import re
import shutil
from pathlib import Path
from urllib.parse import unquote, urldefrag, urlparse

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from agebook.published import ROOT

SITE = Path(os.environ.get("AGEBOOK_SITE", ROOT / "_build" / "html")).resolve()
PAGES = sorted(
    path
    for path in SITE.rglob("*.html")
    if "_static" not in path.parts and "<article" in path.read_text("utf-8")
)
CHAPTERS = [path for path in PAGES if path.parent.name == "methods"]
STRAY = re.compile(
    r"Traceback|AgebookWarning:| at 0x|np\.float|<Figure|dtype:|\bnan\b|\d\.\d{9}|\{cite|\$\$"
)


@pytest.fixture(scope="module")
def browser():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    assert path, "Install Chromium, or set CHROMIUM to its path"
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=["--disable-background-networking"]
        )


@pytest.fixture
def tab(browser):
    """A phone-sized tab, which fails its test on any error or any request beyond the site."""
    page, faults = browser.new_page(offline=True, viewport={"width": 375, "height": 800}), []
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on(
        "request", lambda request: request.url.startswith("http") and faults.append(request.url)
    )
    page.on("requestfailed", lambda request: faults.append(request.url))
    yield page
    page.close()
    assert not faults


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(SITE)))
def test_the_page(tab, path):
    tab.goto(path.as_uri())
    tab.wait_for_function(
        "[...document.querySelectorAll('.math')].every(m => m.querySelector('mjx-container'))"
    )
    assert tab.locator("mjx-merror").count() == 0
    assert tab.evaluate("[...document.images].every(i => i.naturalWidth > 0 && i.alt.length > 30)")
    assert tab.evaluate("document.documentElement.scrollWidth <= window.innerWidth")
    assert not STRAY.findall(tab.locator("article").inner_text())
    for link in set(
        tab.evaluate("[...document.links].map(a => a.href).filter(h => h.startsWith('file'))")
    ):
        address, anchor = urldefrag(link)
        target = Path(unquote(urlparse(address).path))
        assert target.is_file(), link
        assert not anchor or f'id="{unquote(anchor)}"' in target.read_text("utf-8"), link


@pytest.mark.parametrize("path", PAGES, ids=lambda path: str(path.relative_to(SITE)))
def test_code_fits_the_column_of_a_laptop(tab, path):
    tab.set_viewport_size({"width": 1280, "height": 800})
    tab.goto(path.as_uri())
    # Lines that are too long wrap, so look at them unwrapped.
    tab.add_style_tag(content=".cell_input pre { white-space: pre !important; }")
    too_wide = "blocks => blocks.filter(b => b.scrollWidth > b.clientWidth).map(b => b.innerText)"
    assert not tab.locator("article pre:not(details pre)").evaluate_all(too_wide)


@pytest.mark.parametrize("theme", ["light", "dark"])
def test_verdicts_can_be_read_in_either_theme(tab, theme):
    def brightness(colour):
        parts = np.array(re.findall(r"[\d.]+", colour)[:3], float) / 255
        return ((parts + 0.055) / 1.055) ** 2.4 @ [0.2126, 0.7152, 0.0722] + 0.05

    tab.emulate_media(color_scheme=theme)
    tab.goto(
        next(path for path in PAGES if path.stem == "growth" and "study" in path.parts).as_uri()
    )
    box, fills = tab.locator(".agebook p:has-text('Verdict:')"), set()
    for verdict in ("use", "caution", "do_not_use"):
        box.evaluate("(p, verdict) => p.className = verdict", verdict)
        style = box.evaluate(
            "p => [getComputedStyle(p).color, getComputedStyle(p).backgroundColor]"
        )
        dark, light = sorted(map(brightness, style))
        assert light / dark >= 4.5  # the contrast that WCAG asks of text
        fills.add(style[1])
    assert len(fills) == 3


def test_search_finds_truncated(tab):
    tab.goto((SITE / "search.html").as_uri() + "?q=truncated")
    tab.wait_for_selector("ul.search li a[href*='growth.html']")


def test_the_chapters_have_their_figures_and_notebooks():
    texts = [path.read_text("utf-8") for path in CHAPTERS]
    assert sum(len(re.findall(r'caption-number">Figure \d\.\d+', text)) for text in texts) >= 25
    assert len(texts) == 5 and all(
        re.search(r'href="[^"]*_downloads/[^"]*\.ipynb"', t) for t in texts
    )
