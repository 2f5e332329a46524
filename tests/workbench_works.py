"""Uses `harvestflow serve` in headless Chromium, as a planner would. Usage: workbench_works.py BINARY

Each test has a folder and a server of its own. Any error in the page, or any request to another address, fails it.
"""

import contextlib
import http.client
import json
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path
from urllib.parse import urlsplit

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parent.parent
JUICE = "models/juice.yaml plans/juice.yaml"
HOSTILE = "<img src=x onerror=\"window.ran=1\">'; $(touch ran) '"
MILLISECONDS = 60_000


class Workbench:
    """A folder with the examples, and a page that is served from it."""

    def __init__(self, binary, browser, folder):
        self.binary = binary
        self.folder = folder
        self.page = browser.new_page(viewport={"width": 1280, "height": 720}, locale="en-GB")
        self.page.set_default_timeout(MILLISECONDS)
        self.address = ""
        self.faults = []
        for name in ("models", "plans"):
            shutil.copytree(ROOT / name, folder / name)

    @contextlib.contextmanager
    def serving(self, arguments):
        command = [self.binary, "serve", *arguments.split(), "--no-open"]
        with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, text=True) as server:
            try:
                self.address = server.stdout.readline().strip()
                self.watch_for_faults()
                self.page.goto(self.address)
                self.settle()
                yield self.page
                assert not self.faults, self.faults
            finally:
                self.page.close()
                server.terminate()

    def watch_for_faults(self):
        own = self.address.split("?")[0]
        # The browser logs each refusal, and some are asked for.
        refusal = re.compile("status of 4(09|22)")
        self.page.on("console", lambda message: refusal.search(message.text) or self.faults.append(message.text))
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("request", lambda request: request.url.startswith(own) or self.faults.append(request.url))

    def settle(self):
        self.page.wait_for_selector("#answer[aria-busy=false]")

    def figure(self, name):
        self.settle()
        return self.page.locator(f"[data-figure='{name}'] .now").inner_text()

    def verdict(self):
        self.settle()
        return self.page.locator("#answer .verdict").inner_text()

    def tab(self, name):
        self.page.click(f"#tab-{name}")

    def button(self, name):
        return self.page.get_by_role("button", name=name, exact=True)

    def save_as(self, kind, name):
        self.button("Save…").click()
        self.page.locator("dialog").get_by_role("radio", name=kind).check()
        self.page.fill("#file-name", name)
        self.page.keyboard.press("Enter")

    def shell(self, command):
        """Runs a command as the page shows it."""
        script = command.replace("harvestflow", shlex.quote(str(self.binary)), 1)
        ran = subprocess.run(["bash", "-c", script], cwd=self.folder, capture_output=True, text=True, check=False)
        assert ran.returncode <= 1, f"{command}: {ran.stderr}"
        return ran.stdout

    def command_on_show(self):
        self.settle()
        return self.page.locator("#answer .command code").inner_text()

    def assert_same_figures(self, command):
        result = json.loads(self.shell(f"{command} --json"))
        for name, field in (("Gain", "gain"), ("Profit", "profit"), ("Lowest cash", "lowest_cash")):
            assert abs(float(self.figure(name).replace(",", "")) - result[field]) <= 0.5, (command, name)


def mends_the_tempting_plan(bench):
    with bench.serving("models/tomato.yaml plans/tomato-tempting.yaml --shocks models/tomato-shocks.yaml") as page:
        assert "does not work" in bench.verdict()
        first_gain = bench.figure("Gain")
        first_chart = page.locator(".cash .plot .line.c0").get_attribute("d")
        page.locator(".violations li button").first.click()
        expect(page.locator(":focus")).to_have_attribute("aria-label", re.compile("2027 Sep"))

        page.get_by_label("Level of Chicago").select_option("shed")
        bench.tab("flows")
        bench.button("Work them all out").click()
        assert bench.verdict() == "The plan works."
        assert page.locator(".cash .plot .line.c0").get_attribute("d") != first_chart
        expect(page.locator("[data-figure=Gain] td").nth(1)).to_have_text(first_gain)

        mended_gain = bench.figure("Gain")
        bench.tab("what-if")
        page.get_by_role("slider", name="Selling prices").press("ArrowRight")
        assert bench.figure("Gain") != mended_gain
        page.get_by_role("switch", name="boiler-failure").check()
        edited_gain = bench.figure("Gain")
        page.reload()
        assert bench.figure("Gain") == edited_gain

        bench.save_as("The plan", "mended.yaml")
        expect(page.locator(".message")).to_contain_text("Saved plans/mended.yaml")
        bench.assert_same_figures(bench.command_on_show())
        bench.save_as("The what-ifs", "dearer.yaml")
        expect(page.locator(".message")).to_contain_text("Saved models/dearer.yaml")
        bench.assert_same_figures(
            "harvestflow evaluate models/tomato.yaml plans/mended.yaml --what-if models/dearer.yaml"
        )

        bench.tab("stress")
        page.get_by_label("Futures").select_option("50")
        bench.button("Run the stress test").click()
        verdict = page.locator(".job-result .verdict").inner_text()
        printed = bench.shell(page.locator(".job-result .command code").inner_text())
        assert "of futures" in verdict and " ".join(verdict.split()) in " ".join(printed.split()), (verdict, printed)


def edits_by_keyboard_and_paste(bench):
    paste = """(cell, text) => {
        const clipboardData = new DataTransfer();
        clipboardData.setData("text/plain", text);
        cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
    }"""
    with bench.serving(JUICE) as page:
        first_gain = bench.figure("Gain")
        page.get_by_label("Mill Lane, 2027 summer: not built").press("ArrowRight")
        page.keyboard.press("Space")
        expect(page.locator(":focus")).to_have_attribute("aria-label", "Mill Lane, 2027 autumn: closed")
        assert "does not work" in bench.verdict()
        page.keyboard.press("Control+z")
        assert bench.figure("Gain") == first_gain
        page.keyboard.press("Control+y")
        assert "does not work" in bench.verdict()
        bench.button("Discard").click()

        bench.tab("flows")
        corner = page.get_by_label("Hill Farm · Mill Lane · juice, 2027 autumn")
        corner.evaluate(paste, "1\t2\r\n3\tfour\r\n")
        expect(page.locator(".message")).to_contain_text("Hill Farm · Mill Lane · sauce, 2027 winter: found “four”")
        expect(corner).to_have_value("500")
        corner.evaluate(paste, "5,000\t\r\n100\t140\r\n")
        expect(page.get_by_label("Hill Farm · Mill Lane · sauce, 2027 winter")).to_have_value("140")

        bench.settle()
        bench.tab("sites")
        page.get_by_role("button", name=re.compile("2027 autumn: Hill Farm can supply")).click()
        expect(corner).to_be_focused()
        for key in ("5", "0", "0", "Enter", "Tab", "1", "5", "0", "Enter"):
            page.keyboard.press(key)
        assert bench.figure("Gain") == first_gain
        expect(page.locator(".unsaved")).to_have_count(0)


def takes_an_amount_as_the_page_writes_it(bench):
    with bench.serving(JUICE) as page:
        bench.tab("what-if")
        page.get_by_label("change").last.select_option("set")
        page.get_by_placeholder("e.g.").fill("120,000")
        bench.button("Add the change").click()
        assert "finance.budget=120000" in bench.command_on_show()


def shows_no_answer_after_a_later_one(bench):
    with bench.serving(JUICE) as page:
        bench.tab("what-if")
        held = []
        page.route("**/answer", lambda route: route.continue_() if held else held.append(route))
        page.get_by_role("slider", name="Selling prices").fill("10")
        page.get_by_role("slider", name="Selling prices").fill("20")
        assert "demand.price=1.2" in bench.command_on_show()
        with page.expect_request_finished(lambda request: request.url.endswith("/answer")):
            held[0].continue_()
        # By the next poll of the files, the page has dealt with the late answer.
        page.wait_for_event("requestfinished", lambda request: request.url.endswith("/files"))
        assert "demand.price=1.2" in bench.command_on_show()


def stops_a_job_that_outlives_a_reload(bench):
    with bench.serving(f"{JUICE} --threads 1") as page:
        bench.tab("stress")
        page.get_by_label("When things go wrong").select_option("replan")
        page.get_by_label("Futures").select_option("100000")
        bench.button("Run the stress test").click()
        expect(page.locator(".progress")).to_contain_text("of 100,000 futures")
        page.reload()
        bench.button("Stop").click()
        expect(page.locator(".job-result")).to_contain_text("PARTIAL")


def takes_a_found_plan_and_asks_before_replacing(bench):
    with bench.serving(JUICE) as page:
        first_gain = bench.figure("Gain")
        bench.tab("search")
        # On so small a model, the search soon proves its plan the best, and ends.
        page.get_by_label("Search for").select_option("600")
        bench.button("Start the search").click()
        found_gain = page.locator(".job-result dd").first.inner_text().split()[0]
        bench.button("Take this plan into the editor").click()
        assert bench.figure("Gain") == found_gain != first_gain
        bench.tab("search")
        expect(page.locator(".job-result")).to_contain_text("This plan is in the editor")
        expect(page.locator(".job-result .notice")).to_have_count(0)

        path = bench.folder / "plans/juice.yaml"
        old = path.read_text()
        bench.save_as("The plan", "juice.yaml")
        expect(page.locator("dialog")).to_contain_text("plans/juice.yaml already exists")
        assert path.read_text() == old
        bench.button("Replace").click()
        expect(page.locator(".message")).to_contain_text("Saved plans/juice.yaml")
        bench.assert_same_figures(f"harvestflow evaluate {JUICE}")

        bench.tab("report")
        expect(page.locator("[data-chart=cash-flow]")).to_be_visible()
        page.get_by_label("Go to a chart or statement").select_option(label="Balance sheet")
        expect(page.get_by_role("heading", name="Balance sheet", exact=True)).to_be_in_viewport()
        with page.expect_download() as download:
            bench.button("Download the page").click()
        assert found_gain in download.value.path().read_text()


def rewrite_cell(workbook, sheet, cell, value):
    """Saves a workbook as a spreadsheet does: under another name, which then takes its place."""
    saved = workbook.with_suffix(".tmp")
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(saved, "w") as new:
        titles = re.findall(r'<sheet name="([^"]*)"', old.read("xl/workbook.xml").decode())
        for name in old.namelist():
            text = old.read(name).decode()
            if name == f"xl/worksheets/sheet{titles.index(sheet) + 1}.xml":
                text, count = re.subn(rf'(<c r="{cell}"[^>]*><v>)[^<]*', rf"\g<1>{value}", text)
                assert count == 1
            new.writestr(name, text)
    saved.replace(workbook)


def follows_a_workbook_and_outlives_a_broken_one(bench):
    bench.shell("harvestflow init own --like maltings --sheets")
    workbook = bench.folder / "own/model.xlsx"
    with bench.serving("own/model.yaml own/plan.yaml") as page:
        first_gain = bench.figure("Gain")
        rewrite_cell(workbook, "demand quantity", "E2", -5)
        expect(page.locator(".notices")).to_contain_text(re.compile("model.xlsx.*cell E2"))
        assert bench.figure("Gain") == first_gain
        rewrite_cell(workbook, "demand quantity", "E2", 5)
        expect(page.locator("[data-figure=Gain] .now")).not_to_have_text(first_gain)
        expect(page.locator(".notices")).to_be_empty()
        bench.assert_same_figures(bench.command_on_show())


def keeps_a_hostile_name_as_text(bench):
    model = bench.folder / "models/juice.yaml"
    plan = bench.folder / "plans/juice.yaml"
    name = json.dumps(HOSTILE)
    for path in (model, plan):
        path.write_text(re.sub("(?m)^name: .*", "", path.read_text()).replace("Mill Lane", name) + f"name: {name}\n")
    change = f"{{target: plants.capacity, plant: {name}, scale: 0.1}}"
    model.write_text(model.read_text() + f"what_ifs:\n  {name}: [{change}]\n")
    with bench.serving(JUICE) as page:
        expect(page.locator(".toolbar h1")).to_have_text(HOSTILE)
        bench.tab("what-if")
        page.get_by_role("switch").check()
        assert HOSTILE in bench.verdict()
        for tab in ("sites", "flows", "what-if", "report"):
            bench.tab(tab)
            expect(page.locator("#panel")).to_contain_text(HOSTILE)
            assert page.locator("img").count() == 0
        bench.assert_same_figures(bench.command_on_show())
        assert page.evaluate("window.ran") is None and not (bench.folder / "ran").exists()


def lets_nobody_else_in(bench):
    with bench.serving(JUICE) as page:
        address = urlsplit(bench.address)
        assert "token" not in page.url

        def status(path, host=address.netloc):
            with contextlib.closing(http.client.HTTPConnection("127.0.0.1", address.port)) as connection:
                connection.request("GET", path, headers={"Host": host})
                return connection.getresponse().status

        assert status(f"/?{address.query}") == 200
        assert status("/") == 403
        assert status(f"/?{address.query}", host=f"other.invalid:{address.port}") == 403
        assert status(f"/../models/juice.yaml?{address.query}") == 404

        bench.save_as("The plan", "../outside.yaml")
        expect(page.locator("dialog")).to_contain_text("is not the plain name of a file")
        assert not (bench.folder / "outside.yaml").exists()


TESTS = [
    mends_the_tempting_plan,
    edits_by_keyboard_and_paste,
    takes_an_amount_as_the_page_writes_it,
    shows_no_answer_after_a_later_one,
    stops_a_job_that_outlives_a_reload,
    takes_a_found_plan_and_asks_before_replacing,
    follows_a_workbook_and_outlives_a_broken_one,
    keeps_a_hostile_name_as_text,
    lets_nobody_else_in,
]


def main(binary):
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    assert chromium, "there is no Chromium on the PATH"
    expect.set_options(timeout=MILLISECONDS)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu", "--disable-quic"])
        for test in TESTS:
            with tempfile.TemporaryDirectory() as folder:
                test(Workbench(binary, browser, Path(folder)))
    print(f"The workbench passes its {len(TESTS)} tests in a browser")


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve())
