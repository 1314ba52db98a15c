"""The report of one simulated study, as files and in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from helpers import simulated, write_study
from tiebout.cli import main

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
PLACE = "</title><img src=x>"
LABEL = "<script>oops()</script> $x$ 50%"
# A frame, since a headless window cannot be as narrow as a phone.
HARNESS = """<iframe src="page.html" style="width: WIDTHpx; height: 800px; border: 0" onload="
  const page = this.contentDocument, table = page.querySelector('table.sortable');
  page.querySelectorAll('details').forEach((part) => (part.open = true));
  table?.tHead.rows[0].cells[2].firstChild.click();
  const place = page.querySelector('.map path');
  place?.dispatchEvent(new MouseEvent('click', {bubbles: true}));
  document.querySelector('pre').textContent = JSON.stringify({
    errors: this.contentWindow.errors,
    overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    broken: [...page.images].filter((image) => !image.naturalWidth).length,
    tapped: page.querySelector('.map output')?.textContent,
    mapWidth: place?.ownerSVGElement.getBoundingClientRect().width,
    lost: [...page.links].filter((link) => link.hash && !page.getElementById(link.hash.slice(1))).length,
    sorted: [...(table?.tBodies[0].rows ?? [])].map((row) => Number(row.cells[2].textContent.replace(',', ''))),
  });
"></iframe><pre></pre>"""
LISTENER = "<head><script>var errors = []; addEventListener('error', (e) => errors.push(e.message), true)</script>"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    folder, tables, generator = tmp_path_factory.mktemp("page"), simulated(count=60)[1], np.random.default_rng(0)
    tables["communities"] = tables["communities"].assign(
        latitude=47 + generator.random(60), longitude=-122 + generator.random(60), group=np.resize(["a", "b", "c"], 60)
    )
    largest = tables["communities"]["community"][tables["communities"]["households"].idxmax()]
    tables = {name: table.replace({"community": {largest: PLACE}}) for name, table in tables.items()}
    specifications = {
        "backwards": {"model": "hedonic", "amenities": ["smog"], "variant": "flipped"},
        "sorting": {"model": "two_stage", "bootstrap": 0},
    }
    tables["communities"].assign(smog=lambda towns: towns["price"] + generator.random(60)).to_csv(
        folder / "flipped.csv"
    )
    keys = {
        "title": "W" * 60,
        "simulated": True,
        "currency": "$",
        "labels": {"smog": {"name": LABEL, "unit": "ppb"}},
        "variants": {"flipped": {"data": {"communities": "flipped.csv"}}},
        "specifications": specifications,
        "scenarios": {
            "air": {"specification": list(specifications), "change": {"smog": {"add": -0.02}}, "supply_elasticity": 2}
        },
    }
    assert (
        main(["run", str(write_study(folder, tables, **keys)), "--results", str(folder / "results"), "--cores", "1"])
        == 0
    )
    return folder / "results"


def test_the_comparison_agrees_with_the_welfare_file(results):
    rows = pd.read_csv(results / "town/comparison.csv", index_col="specification")
    assert list(rows["scenario"]) == ["air", "air"]
    assert rows["verdict"]["backwards"] == "unusable"
    assert rows["sensitivity_low"]["sorting"] < rows["wtp"]["sorting"] < rows["sensitivity_high"]["sorting"]
    for name, part in pd.read_csv(results / "town/welfare.csv").groupby("specification"):
        assert np.average(part["wtp_pe"], weights=part["share_of_households"]) == pytest.approx(
            rows["wtp"][name], rel=1e-4
        )


def test_the_page_opens_with_the_first_usable_answer_in_words(results):
    page = (results / "report.html").read_text()
    answer = html.unescape(re.search('<p class="answer">(.*?)</p>', page)[1])
    wtp = pd.read_csv(results / "town/comparison.csv")["wtp"][1]
    assert answer.startswith(f"If {LABEL} falls by 0.02 ppb, a household would pay ")
    central = re.search(r"(about|central estimate is) \$([\d,]+)", answer)[2]
    assert float(central.replace(",", "")) in [round(wtp, digits) for digits in (0, -1, -2)]
    parts = ['class="answer"', 'class="verdict', 'class="bars"', 'class="map"', "Who gains", "firmer", "appendix.html"]
    assert sorted(parts, key=page.index) == parts
    assert len(re.sub(r"(?s)<(style|script|details|title)\b.*?</\1>|<.*?>", " ", page).split()) < 500
    assert not re.search(r'(src|href)="(?!town/appendix)', page)
    page = (results / "town/appendix.html").read_text()
    assert page.index("comparison_air") < page.index("map_wtp_air")
    assert not re.search(r"rho_over|sigma_alpha|gamma_smog", re.sub(r"base64,[^\"]*", "", page))
    assert all(shown.count("<li") <= 3 for shown in re.findall(r'(?<!</summary>)<ul class="warnings".*?</ul>', page))


def in_browser(page, width, folder):
    (folder / "page.html").write_text(page.replace("<head>", LISTENER, 1))
    (folder / "harness.html").write_text(HARNESS.replace("WIDTH", str(width)))
    options = ["--headless", "--disable-gpu", "--allow-file-access-from-files", "--no-first-run"]
    options += [
        "--disable-background-networking",
        "--disable-component-update",
        "--host-resolver-rules=MAP * ~NOTFOUND",
    ]
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # Chromium will not start as root otherwise
        options.append("--no-sandbox")
    command = [
        BROWSER,
        *options,
        f"--user-data-dir={folder / 'profile'}",
        "--dump-dom",
        (folder / "harness.html").as_uri(),
    ]
    dom = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True).stdout
    return json.loads(html.unescape(re.search("<pre>(.*)</pre>", dom)[1]))


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_in_a_browser_the_briefs_map_names_a_place_that_is_tapped(results, tmp_path):
    rows = pd.read_csv(results / "town/welfare.csv").query("specification == 'sorting'").set_index("community")
    for width in (360, 1200):
        seen = in_browser((results / "report.html").read_text(), width, tmp_path)
        assert (seen["errors"], seen["overflow"], seen["broken"]) == ([], 0, 0)
        assert seen["tapped"] == f"{PLACE}: ${float(format(rows['wtp_pe'][PLACE], '.2g')):,.0f}"
        assert 280 < seen["mapWidth"] < width


@pytest.mark.skipif(BROWSER is None, reason="needs Chromium")
def test_in_a_browser_nothing_fails_or_overflows_and_a_table_sorts(results, tmp_path):
    page = (results / "town/appendix.html").read_text()
    for width in (360, 1200):
        seen = in_browser(page, width, tmp_path)
        assert (seen["errors"], seen["overflow"], seen["broken"], seen["lost"]) == ([], 0, 0, 0)
        assert len(seen["sorted"]) == 60
        assert seen["sorted"] == sorted(seen["sorted"])
    spoiled = in_browser(
        page.replace("</body>", '<p style="width: 900px">x</p><script>oops()</script></body>'), 360, tmp_path
    )
    assert spoiled["errors"]
    assert spoiled["overflow"] > 0
