"""How long the page takes to show a change: from the event to the frame that has the new plan."""

import statistics
import time

from benchmarks.harness import Report, scratch
from tests.servers import heptad_server
from tests.web.browser import chromium, opened, settled

_TIMED = """([selector, value]) => new Promise((done) => {
  const start = performance.now();
  const field = document.querySelector(selector);
  const painted = () => done(performance.now() - start);
  const shown = () => requestAnimationFrame(() => setTimeout(painted));
  new MutationObserver(shown).observe(document.querySelector("#headline"), { childList: true });
  if (value === null) return field.click();
  field.value = value;
  field.dispatchEvent(new Event("input"));
})"""
CHANGES = {
    "the budget slider": [("#budget-slider", 20 + 13 * at) for at in range(20)],
    "the number of people": [("#staff", 10 + 20 * at) for at in range(20)],
    "a mark": [("#likeliest button", None)] * 20,
}


def main() -> None:
    report = Report()
    with scratch() as folder, heptad_server(folder) as client, chromium() as browser:
        time.sleep(8)  # The query workers finish loading.
        for name, changes in CHANGES.items():
            with opened(browser, client.url) as page:
                times = []
                for change in changes:
                    settled(page)
                    time.sleep(0.4)
                    times.append(page.evaluate(_TIMED, change))
                report.figure(f"{name}, median milliseconds", statistics.median(times), most=150)
    report.finish()


if __name__ == "__main__":
    main()
