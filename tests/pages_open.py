"""Opens each kind of page in headless Chromium, as a desktop and as a phone. Usage: pages_open.py BINARY [FOLDER]

It fails on a console error, a request, a missing or empty chart, a page wider than the screen, or one over 3 MB.
With a FOLDER, it leaves the pages and their pictures there.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
SIMPLE = ROOT / "tests/data/format-1"
TOMATO = f"{SIMPLE}/models/tomato.yaml {SIMPLE}/plans/tomato-sound.yaml"
PLAIN = "cash waterfall profit-and-loss harvest seasons sites network"
STRESS = "low_cash-fan stock-fan histogram drivers statistics"
COSTS = f"{ROOT}/tests/data/dantzig.yaml"
FARMER = ROOT / "tests/data/farmer"
PREPARE = [
    f"evaluate {TOMATO} -o full.yaml",
    "generate --size 6 -o six.yaml",
    f"plan {COSTS} -o costs.yaml",
    "init start",
]
PAGES = {
    "explain": (f"evaluate {TOMATO} --explain --what-if drought", f"{PLAIN} bottlenecks tornado"),
    "compare": (
        f"compare {TOMATO} {SIMPLE}/plans/tomato-tempting.yaml --what-if drought",
        "gains difference cash",
    ),
    "responses": (f"evaluate {TOMATO} --what-if drought --response fixed,adaptive", "gains cash"),
    "sweep": (f"sweep {TOMATO} --vary supply.annual_capacity=0.1..1 --by scale", "gain lowest_cash fill_rate points"),
    "grid": (f"sweep {TOMATO} --vary supply.price=1..2 --vary demand.price=0.8..1 --by scale --steps 5,3", "gain"),
    "stress": (f"stress {TOMATO} --shocks {ROOT}/models/tomato-shocks.yaml", STRESS),
    "plan": (f"plan {ROOT}/models/juice.yaml --generations 5", f"{PLAIN} convergence"),
    "robust": (
        f"plan {ROOT}/models/juice.yaml --shocks start/shocks.yaml --frontier --generations 2 --runs 1000",
        f"{PLAIN} frontier risk low_cash-fan convergence",
    ),
    "acres": (
        f"plan {FARMER}/model.yaml --shocks {FARMER}/shocks.yaml --generations 1 --runs 200",
        "risk commitments",
    ),
    "costs": (f"evaluate {COSTS} costs.yaml --explain", "waterfall sites network tornado"),
    "costs-stress": (f"stress {COSTS} costs.yaml", "histogram"),
    "violations": (
        f"evaluate {SIMPLE}/models/tomato.yaml full.yaml --scale demand.quantity=0.5 --scale dcs.throughput=0.2",
        f"{PLAIN} violations",
    ),
    "works": (
        f"evaluate {ROOT}/models/sugar.yaml {ROOT}/plans/sugar.yaml --explain",
        "cash waterfall bottlenecks debt",
    ),
    "six": ("plan six.yaml --method greedy -o six-plan.yaml", PLAIN),
    "six-stress": ("stress six.yaml six-plan.yaml --runs 1000", STRESS),
}
DRAWN = """figures => figures.filter(figure => [...figure.querySelectorAll(
    '.plot > svg :is(.line, .band, .column), .track i:not(.axis), .states .state, .network path, [data-chart=process] path, td, li'
)].some(mark => mark.getBoundingClientRect().width > 0)).map(figure => figure.dataset.chart)"""


def run(binary, arguments, folder):
    ran = subprocess.run([binary, *arguments.split()], cwd=folder, capture_output=True, text=True, check=False)
    assert ran.returncode <= 1, f"{arguments}: {ran.stderr}"


def check(browser, path, charts, width, picture):
    page, faults = browser.new_page(viewport={"width": width, "height": 800}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
    page.goto(path.as_uri())
    drawn = page.eval_on_selector_all("figure", DRAWN)
    assert set(charts.split()) <= set(drawn) and len(drawn) == page.locator("figure").count(), (path, drawn)
    assert page.evaluate("document.documentElement.scrollWidth") <= width, f"{path} is wider than {width}"
    if picture:
        page.screenshot(path=path.with_name(f"{width}.png"), full_page=True)
    mark = page.locator(".strip, .value").first
    mark.scroll_into_view_if_needed()
    page.wait_for_timeout(50)
    mark.hover()
    assert any(char.isdigit() for char in page.locator("#tip").inner_text()), f"{path} shows no value on hover"
    assert not faults and path.stat().st_size < 3e6, (path, faults)
    page.close()


def main(binary, folder, pictures):
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert chromium, "there is no Chromium on the PATH"
    for arguments in PREPARE:
        run(binary, arguments, folder)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
        for name, (arguments, charts) in PAGES.items():
            run(binary, f"{arguments} --report {name} --format html", folder)
            for width in (1000, 380):
                check(browser, folder / name / "report.html", charts, width, pictures)
    print(f"{len(PAGES)} pages open with all their charts")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1]).resolve(), Path([*sys.argv, scratch][2]).resolve(), len(sys.argv) > 2)
