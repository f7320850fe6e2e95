"""The page and the report, in Chromium, against a real server."""

import csv
import io
import json

import pytest

import heptad
from heptad.core.text import percent
from tests.conftest import ids
from tests.overlays.test_overlays import sheet
from tests.servers import heptad_server
from tests.web.browser import DESKTOP, PHONE, chromium, opened, serious_findings, settled

pytestmark = pytest.mark.slow
MARKUP = "<img src=x onerror=alert(1)><b>bold</b> &amp;"


@pytest.fixture(scope="module")
def client(folder):
    csv.writer(rows := io.StringIO()).writerows([("control", "title"), ("SI-4", MARKUP)])
    heptad.add_overlay(sheet(rows.getvalue()), workspace=folder)
    with heptad_server(folder) as client:
        yield client


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def page(browser, client):
    with opened(browser, client.url) as page:
        settled(page)
        yield page


def roadmap(page):
    settled(page)
    return [text.split()[0] for text in page.locator("#roadmap button").all_text_contents()]


def upload(page, text):
    file = {"name": "have.csv", "mimeType": "text/csv", "buffer": text.encode("utf-16")}
    page.get_by_label("Already in place").set_input_files(file)


def test_the_whole_journey(page, browser, client, folder, expect):
    asked = {"preset": "small-office", "workspace": folder, "save": False}
    saved_before = heptad.list_runs(workspace=folder)
    page.get_by_label("Start from").select_option("small-office")
    assert roadmap(page) == ids(heptad.recommend(**asked))

    page.get_by_role("slider", name="Privacy").fill("60")
    upload(page, "Control;Status\r\nAC-2;Implemented\r\nCP-9;Planned\r\n")
    expect(page.locator("#have-count")).to_have_text("1 in place")
    page.get_by_label("Defend against").fill("cozy bear")
    page.keyboard.press("Enter")
    expect(page.locator("#against-list")).to_contain_text("APT29")
    page.get_by_label("Show the paper's method").check()
    asked |= {"have": "AC-2", "against": "APT29"}
    plan = heptad.recommend("Pr=0.6", **asked)
    assert roadmap(page) == ids(plan)
    theirs = [text.split()[0] for text in page.locator("#beside button").all_text_contents()]
    assert theirs == ids(heptad.recommend("Pr=0.6", paper=True, **asked))
    achieved = page.locator("#radar td:last-child").all_text_contents()
    assert achieved == [percent(value) for value in plan.coverage.values()]
    assert page.locator("#tactics tbody tr").count() == 14
    assert page.locator("#curve tbody tr").count() > 3
    assert heptad.list_runs(workspace=folder) == saved_before

    step = plan.controls[0]
    page.locator("#roadmap button").first.click()
    expect(page.get_by_role("dialog")).to_contain_text(step.reason)
    page.wait_for_url("**control=**")
    with opened(browser, page.url) as other:
        expect(other.get_by_role("dialog")).to_contain_text(step.reason)
        assert (roadmap(other), other.input_value("#privacy")) == (ids(plan), "60")
    page.keyboard.press("Escape")

    page.get_by_label("Name of this run").fill("Ours")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#saved")).to_contain_text("This is the saved run")
    saved = heptad.load_run(workspace=folder)
    assert (saved.request.name, saved.controls) == ("Ours", plan.controls)
    page.get_by_label("Export format").select_option("oscal-profile")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.path().read_bytes() == heptad.export("oscal-profile", saved)

    page.get_by_role("link", name="Query").click()
    page.get_by_label("Examples").select_option("plan")
    page.wait_for_url("**query=%23**")
    page.get_by_role("button", name="Run the query").click()
    expect(page.locator("#answer td:nth-child(2)")).to_have_text(ids(plan))
    assert page.errors == []


def test_questions_ticks_and_the_catalogue(page, expect):
    page.get_by_text("Or answer a few plain questions").click()
    page.get_by_label("How long can your systems be down?").select_option(label="Minutes")
    assert page.input_value("#availability") == "80"
    page.get_by_text("Tick controls").click()
    page.get_by_label("Find a control to tick").fill("system backup")
    page.get_by_label("CP-9 System Backup").check()
    assert "CP-9" not in roadmap(page)
    page.get_by_role("link", name="Catalogue").click()
    page.get_by_label("Search by").fill("system backup cp-9")
    page.locator("#catalogue button").click()
    expect(page.get_by_role("dialog")).to_contain_text("You have it already")
    assert page.errors == []


def test_markup_stays_text_and_runs_can_be_compared(page, browser, folder, tmp_path, expect):
    older = heptad.recommend("A=0.2", name="Older", workspace=folder)
    newer = heptad.recommend("A=0.2", name=MARKUP, include="SI-4", workspace=folder)
    page.get_by_role("link", name="Saved runs").click()
    for name in ("Older", MARKUP):
        page.get_by_label(f"Compare {name}").check()
    added = len({*ids(newer)} - {*ids(older)})
    expect(page.locator("#comparison")).to_contain_text(f"{added} added")
    expect(page.locator("#comparison li").first).to_have_text(f"SI-4 {MARKUP}")
    assert serious_findings(page) == []
    page.get_by_role("button", name=MARKUP).click()
    expect(page.locator("#title")).to_have_text(MARKUP)
    assert roadmap(page) == ids(newer)
    page.get_by_role("button", name=f"SI-4 {MARKUP}").click()
    expect(page.locator("#control-title")).to_have_text(f"SI-4 {MARKUP}")
    assert {*page.locator("dialog .soft").all_text_contents()} == {"model-labelled", "imputed"}
    assert (page.locator("b, img[src=x]").count(), page.errors) == (0, [])

    for format, title in (("html", "h1"), ("svg", "text")):
        (path := tmp_path / f"run.{format}").write_bytes(heptad.export(format, newer))
        with opened(browser, path.as_uri()) as report:
            assert report.locator(title).first.text_content() == MARKUP
            assert (report.locator("b, img, script, link").count(), report.errors) == (0, [])


def test_the_report_has_the_whole_plan(browser, tmp_path):
    plan = heptad.recommend(preset="payments", budget=12, against="APT29", have="AC-2")
    (path := tmp_path / "report.html").write_bytes(heptad.export("html", plan))
    with opened(browser, path.as_uri()) as report:
        text = report.inner_text("main")
        assert serious_findings(report) == []
    wanted = [control.reason for control in plan.controls] + [each.cause for each in plan.unmet]
    wanted += [plan.run, plan.knowledge, "Against APT29", "model-labelled", "Explored"]
    assert [each for each in wanted if each not in text] == []


def test_bad_input_gets_a_message_beside_its_field_and_is_kept(page, expect):
    page.get_by_label("Budget", exact=True).fill("lots")
    expect(page.locator("#error-budget")).to_contain_text("'lots'")
    page.get_by_label("Defend against").fill("APT299")
    page.get_by_role("button", name="Add", exact=True).click()
    expect(page.locator("#error-against")).to_contain_text("Did you mean APT29?")
    upload(page, "AC-2\nAC-99\n")
    expect(page.locator("#error-have")).to_contain_text("have.csv, line 2")
    assert (page.input_value("#budget"), page.input_value("#against")) == ("lots", "APT299")
    page.get_by_label("Budget", exact=True).fill("3")
    assert (len(roadmap(page)), page.text_content("#error-budget")) == (3, "")
    page.get_by_role("link", name="Query").click()
    page.get_by_role("textbox", name="Query").fill("SELECT ?s {")
    page.get_by_role("button", name="Run the query").click()
    expect(page.locator("#error-query")).to_contain_text("line 1")
    assert [error for error in page.errors if "the server responded" not in error] == []


def test_the_keyboard_alone_is_enough(page, expect):
    def tab_to(selector):
        for _ in range(60):
            page.keyboard.press("Tab")
            if page.evaluate("(wanted) => document.activeElement.matches(wanted)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("#integrity")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#integrity-level")).to_have_text("61%")
    settled(page)
    tab_to("#radar summary")
    page.keyboard.press("Enter")
    expect(page.locator("#radar table")).to_be_visible()
    tab_to("#roadmap button")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Close")).to_be_focused()
    page.keyboard.press("Escape")
    expect(page.locator("#roadmap button").first).to_be_focused()


@pytest.mark.parametrize(("scheme", "size"), [("light", DESKTOP), ("dark", PHONE)])
def test_every_view_is_accessible_and_fits(browser, client, scheme, size, expect):
    views = {
        "paper=on&budget=9&against=G0016": "#curve svg",
        "control=AC-3": "dialog table",
        "view=catalogue&search=backup": "#catalogue table",
        "view=query": "#query",
    }
    for address, ready in views.items():
        url = f"{client.url}/#{address}"
        with opened(browser, url, color_scheme=scheme, viewport=size) as page:
            expect(page.locator(ready).first).to_be_visible()
            assert (serious_findings(page), page.errors) == ([], [])
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]


def test_another_site_can_neither_read_nor_write(browser, client, folder, web_server):
    web_server.files["/"] = b"<!doctype html><title>Another site</title>"
    before = heptad.list_runs(workspace=folder)
    attack = """async ([url, body]) => {
        await fetch(url, {method: "POST", mode: "no-cors", body}).catch(() => null);
        const headers = {"Content-Type": "application/json"};
        const attempts = [fetch(url), fetch(url, {method: "POST", headers, body})];
        return (await Promise.allSettled(attempts)).map(({status}) => status);
    }"""
    with opened(browser, web_server.url) as page:
        outcomes = page.evaluate(
            attack, [f"{client.url}/api/runs", json.dumps({"preset": "payments"})]
        )
    assert (outcomes, heptad.list_runs(workspace=folder)) == (["rejected"] * 2, before)
