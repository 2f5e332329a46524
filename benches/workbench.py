"""Times the workbench in headless Chromium, from an edit to the redrawn chart, and watches its memory.

usage: python benches/workbench.py [FOLDER]

FOLDER has size6-extended. The script needs Playwright and Chromium, and reads the server's memory from Linux's /proc.
EDITS=N makes the test of memory shorter than its 1,000 edits.
"""

import contextlib
import os
import shutil
import statistics
import subprocess
from collections.abc import Iterator
from pathlib import Path

from command import binary, folder_argument
from playwright.sync_api import Browser, Page, sync_playwright
from record import row, table

ROOT = Path(__file__).parent.parent
EXAMPLES = (
    ("tomato", "tomato-sound"),
    ("tomato", "tomato-tempting"),
    ("sugar", "sugar"),
    ("maltings", "maltings"),
    ("juice", "juice"),
)
TIMED_EDITS = 21
QUICK_EDITS = 10
MEMORY_EDITS = int(os.environ.get("EDITS", "1000"))

HELPERS = """() => {
    const answer = document.querySelector("#answer");
    const frame = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    window.command = () => answer.querySelector(".command code").textContent;
    window.slide = (position) => {
        const slider = document.querySelector("input[aria-label='Selling prices']");
        slider.value = position;
        slider.dispatchEvent(new Event("input"));
        slider.dispatchEvent(new Event("change"));
    };
    window.redrawn = async () => {
        await new Promise((resolve) => {
            const observer = new MutationObserver(() => {
                if (answer.ariaBusy === "true") return;
                observer.disconnect();
                resolve();
            });
            observer.observe(answer, { attributeFilter: ["aria-busy"] });
        });
        if (answer.querySelector(".fault")) throw new Error(answer.querySelector(".fault").textContent);
        await frame();
    };
    window.timed = async (edit) => {
        const start = performance.now();
        edit();
        await redrawn();
        return performance.now() - start;
    };
}"""

# Moves a slider several times without waiting. Gives the wait after the last move, the longest that the page was
# busy, and the position of each answer that was shown.
OVERTAKING = """async (count) => {
    let longestTask = 0;
    const noteTasks = (list) => list.getEntries().forEach((task) => (longestTask = Math.max(longestTask, task.duration)));
    new PerformanceObserver(noteTasks).observe({ type: "longtask" });
    const shown = [];
    const noteAnswer = () => shown.push(Math.round(100 * command().match(/demand.price=([\\d.]+)/)[1]) - 100);
    const code = document.querySelector("#answer .command code");
    new MutationObserver(noteAnswer).observe(code, { characterData: true, subtree: true });
    for (let position = 1; position < count; position++) {
        slide(position);
        await new Promise((resolve) => setTimeout(resolve, 100));
    }
    const wait = await timed(() => slide(count));
    return [wait, longestTask, shown];
}"""


@contextlib.contextmanager
def serving(browser: Browser, model: Path, plan: Path) -> Iterator[tuple[Page, int]]:
    """The page once it has its first answer, and the server's process id."""
    command = [binary(), "serve", str(model), str(plan), "--no-open"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        try:
            assert server.stdout
            page.goto(server.stdout.readline().strip())
            page.locator("#answer[aria-busy=false]").wait_for(timeout=600_000)
            page.evaluate(HELPERS)
            yield page, server.pid
        finally:
            page.close()
            server.terminate()


def slider_times(page: Page, positions: list[int]) -> list[float]:
    page.click("#tab-what-if")
    return [page.evaluate("position => timed(() => slide(position))", position) for position in positions]


def site_times(page: Page, count: int) -> list[float]:
    """Opens or closes one period after another, so that the server has not met any of these plans before."""
    page.click("#tab-sites")
    click = """step => timed(() => {
        const cells = document.querySelectorAll("button.slot:not(.unbuilt)");
        cells[cells.length - 1 - (step % cells.length)].click();
    })"""
    return [page.evaluate(click, step) for step in range(count)]


def time_examples(browser: Browser) -> None:
    table("Plan", "A slider: median", "Slowest", "A click on a site: median", "Slowest")
    for model, plan in EXAMPLES:
        with serving(browser, ROOT / f"models/{model}.yaml", ROOT / f"plans/{plan}.yaml") as (page, _):
            slides = slider_times(page, list(range(1, TIMED_EDITS + 1)))
            clicks = site_times(page, TIMED_EDITS)
        row(plan, *(f"{of(times):.0f} ms" for times in (slides, clicks) for of in (statistics.median, max)))


def time_large_model(browser: Browser, folder: Path) -> None:
    table("size6-extended", "One edit", f"The last of {QUICK_EDITS} quick edits", "Answers shown", "Longest pause")
    for kind, words in (("design", "every flow worked out"), ("plan", "every flow typed")):
        with serving(browser, folder / "size6-extended.yaml", folder / f"size6-extended.{kind}.yaml") as (page, _):
            one = statistics.median(slider_times(page, [-1, -2, -3]))
            wait, longest_task, shown = page.evaluate(OVERTAKING, QUICK_EDITS)
        if shown != sorted(shown) or shown[-1] != QUICK_EDITS:
            raise SystemExit(f"An earlier answer was shown after a later one: {shown}")
        # The browser reports only tasks of 50 ms or more.
        pause = f"{longest_task:.0f} ms" if longest_task else "under 50 ms"
        row(words, f"{one / 1000:.2f} s", f"{wait / 1000:.2f} s", ", ".join(map(str, shown)), pause)


def server_megabytes(process: int) -> float:
    lines = Path(f"/proc/{process}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmRSS:")) / 1024


def watch_memory(browser: Browser) -> None:
    table("Edits of the tomato plan", "The server", "The page's heap", "The page's nodes")
    with serving(browser, ROOT / "models/tomato.yaml", ROOT / "plans/tomato-sound.yaml") as (page, process):
        tools = page.context.new_cdp_session(page)
        step = MEMORY_EDITS // 5
        for done in range(step, MEMORY_EDITS + 1, step):
            slider_times(page, [1 + edit % 40 for edit in range(step // 2)])
            site_times(page, step - step // 2)
            tools.send("HeapProfiler.collectGarbage")
            heap = tools.send("Runtime.getHeapUsage")["usedSize"] / 2**20
            nodes = tools.send("Memory.getDOMCounters")["nodes"]
            row(done, f"{server_megabytes(process):.0f} MB", f"{heap:.1f} MB", nodes)


def main(folder: Path) -> None:
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if not chromium:
        raise SystemExit("There is no Chromium on the PATH.")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        time_examples(browser)
        time_large_model(browser, folder)
        watch_memory(browser)


if __name__ == "__main__":
    main(folder_argument(__doc__))
