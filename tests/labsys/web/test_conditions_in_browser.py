"""The forms for conditions in real Chromium, where a script sends them."""

import pytest
from playwright.sync_api import expect

from tests.labs import groove
from tests.labsys.web.test_browser import analyse, browser, page  # noqa: F401

pytestmark = pytest.mark.trial


def test_register_weigh_upload_and_answer_for_many(page, bench, tmp_path):  # noqa: F811
    page.goto("/")
    page.get_by_role("link", name="New test").click()
    page.get_by_label("Sample name").fill("W1")
    page.get_by_label("Normal load").first.fill("5 N")
    page.get_by_text("More values").click()
    page.locator("[name='set:specimen.density']").fill("8 g/cm3")
    page.get_by_label("Your name").fill("Ann")
    page.get_by_role("button", name="Register the test").click()
    analyse(page, bench)
    page.get_by_role("link", name="type its scars and weighings").click()
    page.get_by_label("Sliding distance so far").fill("1 km")
    page.get_by_label("Specimen's mass before").fill("12.3456 g")
    page.get_by_label("Specimen's mass after").fill("12.3440 g")
    page.get_by_role("button", name="Add the measurement").click()
    analyse(page, bench)
    assert bench.show("W1").value("specific_wear_rate") == pytest.approx(0.2 / 5 / 1000)

    for name in "ABC":
        bench.save(f"{name}/track_1000m.pro", groove(3, seed=ord(name)))
    bench.sync()
    (tmp_path / "plan.csv").write_text("Sample,Radius\nA,15\nB,15\nC,15\n")
    page.goto("/plans")
    page.get_by_label("Workbook or CSV file").set_input_files(tmp_path / "plan.csv")
    page.get_by_role("button", name="Upload").click()
    page.get_by_label("Unit of Radius").fill("mm")
    page.get_by_role("button", name="Save the columns").click()
    expect(page.get_by_role("alert")).to_contain_text("Saved")
    bench.sync()

    page.goto("/inbox")
    card = page.get_by_role("article").filter(has_text="3 like items")
    card.get_by_role("checkbox", name="C").uncheck()
    card.get_by_label("Normal load").fill("2 N")
    card.get_by_role("button", name="Save for those ticked").click()
    analyse(page, bench)
    assert [bench.show(name).value("load") for name in "ABC"] == [2, 2, None]
    assert bench.show("A").value("specific_wear_rate")
