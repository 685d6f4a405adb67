"""How soon the editor shows a stroke's totals, and rebalances after ten blocks are moved, in headless Chromium."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import Page, sync_playwright

from benchmarks.whole_runs import print_heading, print_row, run, set_up

CASES = {"district_11": (15, "police_beats.geojson.gz:district=11"), "chicago": (277, None)}
TRIALS = 10
IDLE = "() => window.editor && !editor.isBusy && !editor.frameRequest && !editor.journal.waiting.length"
_OUTSIDE = "() => editor.totals.outside.length"

# From each pointer event to the end of the frame in which the table's figures changed.
_TIME_STROKES = """() => {
  let moved = 0;
  window.delays = [];
  for (const type of ["pointerdown", "pointermove"]) addEventListener(type, (event) => (moved = event.timeStamp), true);
  new MutationObserver(() => {
    const since = moved;
    if (editor.tools.stroke) setTimeout(() => delays.push(performance.now() - since));
  }).observe(document.getElementById("rows"), { subtree: true, childList: true });
}"""
# Give a district the ten blocks that are nearest to one point of its border, but none that would cut a district in two.
_MOVE_TEN = """async (share) => {
  const { piecesOf } = await import("./assets/plan/problems.js"), { draft, ground } = editor;
  const label = draft.live[Math.floor(share * draft.live.length)];
  const isOnBorder = (unit) => ground.neighbours[unit].some((other) => draft.labels[other] !== label);
  const start = ground.centres[draft.unitsOf(label).find(isOnBorder)];
  for (const refused = new Set(); draft.overwritten.size < 10; ) {
    const beside = draft.unitsOf(label).flatMap((unit) => ground.neighbours[unit]);
    const unit = ground.nearest(beside.filter((other) => draft.labels[other] !== label && !refused.has(other)), start);
    const was = draft.labels[unit];
    draft.labels[unit] = label;
    const isWhole = piecesOf(draft)[was].length === 1;
    draft.labels[unit] = was;
    isWhole ? draft.set(unit, label, 1) : refused.add(unit);
  }
  draft.commit("Move ten blocks");
}"""
_REBALANCE = """async () => {
  const start = performance.now(), { undos } = editor.draft, steps = undos.length;
  await editor.commands.rebalance();
  editor.moves.answer(true);
  await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  const moved = undos.length > steps ? undos.at(-1).units.length : 0;
  return [performance.now() - start, moved, editor.totals.outside.length];
}"""


@contextmanager
def editor_of(folder: Path) -> Iterator[str]:
    """The address of the command's own server, with no earlier draft."""
    command = [sys.executable, "-m", "districting", "edit", str(folder), "--no-browser"]
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"DISTRICTING_CACHE_DIR": cache}
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as server:
            try:
                yield server.stdout.readline().strip()
            finally:
                server.terminate()


def start_again(page: Page) -> None:
    page.get_by_role("button", name="Start again").click()
    page.wait_for_function(IDLE)


def strokes(page: Page) -> list[float]:
    """Milliseconds, for a brush 32 pixels wide drawn across the whole area, and then across a closer view."""
    page.evaluate(_TIME_STROKES)
    page.get_by_role("radio", name="Brush").click()
    page.get_by_role("slider").fill("16")
    frame = page.locator("#map").bounding_box()
    x, y = frame["x"] + frame["width"] / 2, frame["y"] + frame["height"] / 2
    for closer in (0, 2):
        page.evaluate(
            "by => void editor.stage.map.setZoom(editor.stage.map.getZoom() + by, { animate: false })", closer
        )
        page.mouse.move(x, y)
        page.mouse.down()
        for step in range(40):
            page.mouse.move(x + 3 * step, y + 6 * step)
            page.wait_for_timeout(60)
        page.mouse.up()
        start_again(page)
    return page.evaluate("() => delays")


def rebalances(page: Page) -> list[list[float]]:
    """Milliseconds, blocks moved, and whether the tolerance is met again. Moves that leave it met are passed over."""
    results, outside = [], page.evaluate(_OUTSIDE)  # a hot spot may keep a district outside for good
    for share in np.random.default_rng(0).random(20 * TRIALS):
        page.evaluate(_MOVE_TEN, share)
        page.wait_for_function(IDLE)
        if page.evaluate(_OUTSIDE) > outside:
            milliseconds, moved, left = page.evaluate(_REBALANCE)
            results.append([milliseconds, moved, left <= outside])
        start_again(page)
        if len(results) == TRIALS:
            break
    return results


def main() -> None:
    with set_up(__doc__, list(CASES)) as (cities, out, chosen), sync_playwright() as playwright:
        browser, city = playwright.chromium.launch(executable_path=shutil.which("chromium")), cities / "chicago"
        inputs = ["--streets", city / "streets_city_inferred.parquet", "--units", "blocks", "--tolerance", 5]
        inputs += ["--incidents", city / "crimes_2010-2019_aggravated_assaults.csv.gz", "--no-map"]
        inputs += ["--time-limit", 600]
        print_heading(
            "Case", "Blocks", "k", "Open s", "Stroke ms, median", "slowest",
            "Rebalance s, median", "slowest", "Blocks it moved, median", "Tolerance met",
        )  # fmt: skip
        for name in chosen:
            k, boundary = CASES[name]
            if not (out / name).exists():
                run("plan", *inputs, "-k", k, *(("--boundary", city / boundary) if boundary else ()), out=out / name)
            page, started = browser.new_page(viewport={"width": 1440, "height": 900}), time.perf_counter()
            with editor_of(out / name) as address:
                page.goto(address)
                page.wait_for_function(IDLE, timeout=300_000)
                opened = time.perf_counter() - started
                page.request.get(address + "inputs", timeout=300_000)
                delays = strokes(page)
                times, moved, met = np.array(rebalances(page), dtype=float).T
                print_row(
                    name,
                    f"{page.evaluate('() => editor.ground.all.length'):,}",
                    k,
                    f"{opened:.1f}",
                    *(f"{ms:.0f}" for ms in (np.median(delays), max(delays))),
                    *(f"{ms / 1000:.2f}" for ms in (np.median(times), max(times))),
                    f"{np.median(moved):.0f}",
                    f"{met.sum():.0f} of {len(met)}",
                )
            page.close()


if __name__ == "__main__":
    main()
