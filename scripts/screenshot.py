"""Takes the README's picture of the page."""

from pathlib import Path
from tempfile import TemporaryDirectory

from tests.servers import heptad_server
from tests.web.browser import chromium, opened, settled

with (
    TemporaryDirectory() as workspace,
    heptad_server(workspace) as client,
    chromium() as browser,
    opened(browser, client.url, viewport={"width": 1400, "height": 1180}) as page,
):
    settled(page)
    page.screenshot(path=Path(__file__).parent.parent / "docs" / "page.png")
