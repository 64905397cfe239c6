"""Reports fitted to their test, and what a customer is never shown. The samples go through the real pipeline."""

import io
import re
from dataclasses import replace

import pytest
from PIL import Image
from pypdf import PdfReader

from importers.findings import Finding
from labsys.settings.reporting import ReportSettings
from labsys.undefined import Undefined
from reports import HouseStyle, render_draft, render_issued
from reports.customer import told_finding, told_reason
from reports.document import Tiles
from reports.rounding import Numbers
from reports.sample import sample_document
from reports.writer import Writer
from storage import codec
from storage.pictures import with_pictures
from storage.records import Attachment, SheetValue
from storage.results import Quantity, Reason, Result, explained
from storage.samples import find_sample, load_record
from storage.vocabulary.origins import Origin
from tests.reports.kinds import save_plain_tests
from tests.reports.records import ISSUE, pages, single_scan, wear_test, words

OPERATORS_WORDS = re.compile(r"\.toml|--[a-z]|`|\b(?:test|service|specimen|surface|counterbody)\.(?!pro|sur)[A-Za-z]")


@pytest.fixture(scope="module")
def records(new_bench, tmp_path_factory):
    bench = new_bench(tmp_path_factory.mktemp("fitted"))
    bench.typeset = False
    save_plain_tests(bench)
    with bench.context as context:
        bench.sync()
        with context.catalogue.reading() as session:
            return {each.name: load_record(session, find_sample(session, each.name)) for each in bench.share.iterdir()}


def tiles(record, style=None):
    blocks = sample_document(record, style or HouseStyle(), ISSUE).blocks
    return next(block for block in blocks if isinstance(block, Tiles)).tiles


@pytest.mark.parametrize("preset", ["fitted", "full"])
def test_no_issued_report_tells_the_customer_what_to_type_or_names_an_idle_model(records, preset):
    for record in records.values():
        text = words(record, HouseStyle(preset=preset), ISSUE)
        assert not OPERATORS_WORDS.findall(text), record.sample
        assert "Bulaha" not in text and "Spriņģis" not in text, record.sample


def test_a_draft_keeps_the_to_do_list_after_its_end(records):
    report = render_draft(records["reciprocating"], HouseStyle())
    for text, end in ((" ".join(pages(report.pdf)), "E ?N ?D ?O ?F"), (report.html, "</main>")):
        body, to_do = re.split(end, text)
        assert "service.allowable_wear" in to_do and "service.allowable_wear" not in body
    assert "the allowable wear was not given" in words(records["reciprocating"], issue=ISSUE)


def test_a_ball_on_disc_report_is_short_and_leads_with_the_series_mean(records):
    record = records["TiN-1"]
    texts = pages(render_issued(record, HouseStyle(), ISSUE).pdf)
    assert 2 <= len(texts) <= 3
    assert "ball on disc" in texts[0] and "following ASTM G99-17" in texts[0]
    assert texts[0].count("Track cross-section") == 4
    whole = " ".join(texts)
    assert "Wear curve" not in whole and "One specimen gives no interval" not in whole and "ife" not in whole
    rate, friction, ball, _ = tiles(record)
    assert (rate.label, rate.value[:3]) == ("Specific wear rate, mean of 3 specimens", "6.1")
    assert "repeatability" in rate.note and friction.label.startswith("Steady friction") and "counterbody" in ball.label


def test_a_hot_reciprocating_test_says_so_and_its_decision_names_its_basis(records):
    first_page = words(records["reciprocating"], issue=ISSUE).partition("Test conditions and method")[0]
    for expected in ("reciprocating ball on flat", "150 °C", "in PAO 4", "pass repeatability only"):
        assert expected in first_page


def test_a_pins_life_is_on_the_first_page(records):
    text = words(records["pin"], issue=ISSUE)
    assert re.search(r"life is at least [\d.]+ h, most likely [\d.]+ h", text.partition("Test conditions")[0])
    assert "No life follows" not in text


def test_life_leads_with_its_lower_bound_rounded_down():
    record = wear_test()
    assert (tiles(record)[-1].value, tiles(record)[-1].note) == ("17.42", "most likely 17.79\u00a0h")
    quantities = {**record.result.quantities, "life": Quantity(900.0, "h", 0.47, None)}
    assert tiles(replace(record, result=replace(record.result, quantities=quantities)))[-1].value == "0.47"


def test_the_lab_chooses_sections_and_parameters(records):
    chosen = ReportSettings(sections="Texture, wear", texture_parameters=["rz", "RPC"])
    style = HouseStyle(sections=chosen.sections, texture_parameters=chosen.texture_parameters)
    text = words(records["TiN-1"], style)
    assert "Maximum height Rz" in text and "Peak count RPc" in text and "Wear checkpoints" in text
    assert "Arithmetic mean height" not in text and "Running-in time" not in text and "Used as" not in text
    assert "Bulaha" in words(wear_test()) and "Bulaha" not in words(wear_test(), HouseStyle(preset="short"))


@pytest.mark.parametrize(
    ("key", "typed", "hint"),
    [("sections", "frction", "friction"), ("texture_parameters", "Rzz", "Rz"), ("required", "costumer", "customer")],
)
def test_a_misspelt_choice_is_refused(key, typed, hint):
    with pytest.raises(ValueError, match=f"did you mean {hint}"):
        ReportSettings(**{key: [typed]})


def test_advice_and_keys_are_cut_but_the_doubt_stays():
    advised = Finding("track-doubtful", "warning", "The track is doubtful.", advice="Scan again.")
    assert advised.message == "The track is doubtful. Scan again."
    assert told_finding(advised).message == "The track is doubtful."
    assert told_finding(Finding("missing-input", "warning", "For the life, add a key.")) is None

    missing = Reason.of(advice="add test.load to A/sample.toml", lacks=["test.load"])
    stored = codec.decode(*codec.encode(Quantity.undefined(str(Undefined(missing)))))
    assert stored.reason == "add test.load to A/sample.toml"
    assert told_reason(stored) == told_reason(Quantity.undefined(stored.why)) == "the normal load was not given"
    assert told_finding(explained("ring-unsolved", "No ring", missing)).message == "No ring"

    counted = Reason.of("the log counts cycles", advice="add stroke under [test]")
    assert told_reason(Quantity.undefined(counted)) == "the log counts cycles"
    finding = explained("no-friction", "No friction", counted)
    assert finding.message == "No friction: the log counts cycles; add stroke under [test]."
    assert told_finding(finding).message == "No friction: the log counts cycles"


def test_edits_of_a_scan_are_named_in_plain_words():
    record = replace(
        single_scan(), sheet=(SheetValue("files.surface.sur.cutoff", 250.0, "µm", "edit by Ann", "A fine finish"),)
    )
    assert "surface.sur cutoff: 250 µm edit by Ann: A fine finish" in words(record, issue=ISSUE)


def test_chosen_pictures_are_printed_and_a_damaged_one_is_named(bench):
    attachments = []
    for number, (size, printed) in enumerate([((60, 200), True), ((90, 60), False), (None, True)]):
        original = bench.context.layout.original(f"{number:064}")
        original.parent.mkdir(parents=True, exist_ok=True)
        Image.new("CMYK", size).save(original, "jpeg") if size else original.write_bytes(b"\xff\xd8")
        attachments.append(Attachment(f"B-17/{number}.jpg", original.name, "picture", f"View #{number}", printed))
    record = with_pictures(bench.context.layout, replace(single_scan(), attachments=tuple(attachments)))
    report = render_draft(record, HouseStyle())
    text = " ".join(pages(report.pdf))
    assert "View #0" in text and "View #1" not in text and "Could not be printed: View #2" in text
    assert report.html.count("data:image/jpeg") == 1
    assert any(image.name.endswith(".jpg") for page in PdfReader(io.BytesIO(report.pdf)).pages for image in page.images)


def test_the_labs_name_for_its_tribometer_is_not_overruled_by_the_format(records):
    assert "Friction: Rig 2, s/n 77" in words(records["friction"], HouseStyle(tribometer="Rig 2, s/n 77"))


def test_a_roughness_report_lists_bare_symbols_only_when_asked_to_and_then_explains_them():
    scan = single_scan()
    more = {name: Quantity(1.0) for name in ("Rpk", "Pa", "Wku", "pearson_type")}
    texture = Result({**scan.result.quantities, **more})
    scan = replace(scan, result=replace(texture, parts={"texture": texture}))
    usual, full = (words(scan, HouseStyle(preset=preset), ISSUE) for preset in ("fitted", "full"))
    assert "Rpk" in usual and "Wku" not in usual and "Pearson" not in usual
    assert "Wku" in full and "W for waviness" in full


@pytest.mark.parametrize(("value", "text"), [(0.29321531433, "0.293"), (0.1 + 0.2, "0.3"), (1.2345, "1.2345")])
def test_a_typed_condition_keeps_its_digits_unless_it_was_converted(value, text):
    assert Writer(Numbers()).setting(Quantity(value, source=Origin.SHEET)) == text
