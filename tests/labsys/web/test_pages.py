import hashlib
import html
import io
import re
import zipfile
from html.parser import HTMLParser

import pytest

from labsys.operations.editing import edit_sheet
from labsys.web.rendering import link, sample_link
from labsys.web.scatter import scatter
from storage.search.criteria import Field
from tests.labs import friction_log, groove, sine
from tests.labsys.web.shortcuts import client_for, form_token
from tests.storage.search_records import index, record, result

ODD = "=Rīga & #1 {{7+7}} 5% 'q'"
MARKUP = '"><marquee onstart=x>#read("f") $x$'


@pytest.fixture(scope="module")
def lab(new_bench, tmp_path_factory):
    """Shared, so its tests only read."""
    bench = new_bench(tmp_path_factory.mktemp("pages"))
    bench.save(f"{ODD}/surface #1.sur", sine())
    bench.save(f"{ODD}/photo.txt", MARKUP)
    bench.save(f"{ODD}/sample.toml", f"customer = '{MARKUP}'\nseries = '{MARKUP}'\n[specimen]\nmaterial = '{MARKUP}'")
    bench.save(f"{ODD}/log.txt", friction_log(300))
    bench.save("B-2/log.txt", friction_log(300, seed=1))
    bench.save("B-2/unnamed.sur", sine(2))
    bench.save("B-2/track_1000m.sur", groove(3))
    bench.save("EMPTY/x.sur", "not a scan")
    bench.typeset = False
    with bench.context:
        bench.sync()
        edit_sheet(bench.context, ODD, {"notes": MARKUP}, MARKUP)
        bench.sync()
        yield bench


@pytest.fixture(scope="module")
def client(lab):
    return client_for(lab.context)


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.attributes, self.addresses = set(), set(), set()
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}
        self.addresses |= {value.partition("#")[0] for name, value in attributes if name in ("href", "src") and value}


def test_every_link_works_and_text_stays_text(client):
    waiting = {"/", "/plot?y=Ra&group=customer", link("/compare", sample=[ODD, "B-2"]), link("/", text=MARKUP)}
    seen, with_markup = {""}, set()
    while waiting:
        seen.add(address := waiting.pop())
        assert address.startswith("/"), "nothing comes from outside"
        answer = client.get(address)
        assert answer.status_code == 200, address
        assert "default-src 'none'" in answer.headers["content-security-policy"]
        if answer.headers["content-type"].startswith("text/html") and not address.startswith("/download"):
            page = Page(answer.text)
            assert "marquee" not in page.tags and not {"onstart", "style"} & page.attributes, address
            with_markup |= {address.partition("?")[0]} if MARKUP in html.unescape(answer.text) else set()
            slow_or_endless = re.compile(r"^/(\?|plot\?|download/comparison)|^/figure\.svg(?!.*cross_section)")
            waiting |= {each for each in page.addresses - seen if not slow_or_endless.search(each)}
    assert with_markup >= {"/", "/plot", "/compare", "/sheet", sample_link(ODD)}
    assert {"/inbox", "/samples/EMPTY", "/file?sample=EMPTY&path=EMPTY%2Fx.sur"} <= seen


def test_adding_a_filter(client):
    added = client.get("/", params={"where": "Ra is present", "name": "Ra", "operator": ">", "value": "1000 nm"})
    page = client.get(added.headers["location"]).text
    assert "/samples/B-2" in page and sample_link(ODD) not in page
    mistyped = client.get("/", params={"name": "materail", "value": "x"})
    assert mistyped.status_code == 400 and "Did you mean material" in mistyped.text


def test_the_api_gives_what_the_commands_give(lab, client, cli):
    folder = ("--json", "--lab", lab.lab)
    assert client.get("/api/samples", params={"where": "Ra < 1 um"}).json() == cli("query", "Ra < 1 um", *folder).json
    assert client.get("/api" + sample_link(ODD)).json() == cli("show", ODD, *folder).json
    assert client.get("/api/samples?columns=role&limit=1&offset=1").json() == [
        {"sample": "B-2", "role": "friction; texture; track"}
    ]
    assert {"refused", "no-role"} <= {item["code"] for item in client.get("/api/inbox").json()}
    everything, blocking = (client.get(f"/api/inbox{asked}").json() for asked in ("", "?optional=false"))
    assert everything != blocking == [item for item in everything if item["severity"] != "info"]
    assert [entry["actor"] for entry in client.get("/api/audit", params={"sample": ODD}).json()] == [MARKUP]
    assert "/api/edits" in client.get("/api/openapi.json").json()["paths"]
    for address, status in {
        "samples/B-3": 404,
        "samples?where=Ra": 400,
        "samples?limit=x": 400,
        "nothing": 404,
    }.items():
        answer = client.get(f"/api/{address}")
        assert (answer.status_code, list(answer.json())) == (status, ["error"])


def test_downloads(lab, client):
    original = client.get("/download/original", params={"sample": ODD, "path": f"{ODD}/photo.txt"})
    assert (original.text, original.headers["content-type"]) == (MARKUP, "application/octet-stream")
    assert client.get("/download/measurement.h5?sample=B-2&path=B-2/unnamed.sur").content.startswith(b"\x89HDF")
    archive = client.get("/download/sample.zip", params={"sample": ODD})
    assert "results.json" in zipfile.ZipFile(io.BytesIO(archive.content)).namelist()
    assert re.fullmatch(
        r'attachment; filename="[\w .]+"; filename\*=[\w%.\'-]+', archive.headers["content-disposition"]
    )
    assert f"\n'{ODD}," in client.get("/download/samples.csv").text
    assert "sandbox" in client.get("/download/draft.html?sample=B-2").headers["content-security-policy"]


def test_no_address_reaches_a_file_by_its_path(lab, client):
    settings = hashlib.sha256(lab.context.layout.settings.read_bytes()).hexdigest()
    for path in ("../labsys.toml", "..\\..\\labsys.toml", str(lab.context.layout.settings), "B-2/../EMPTY/x.sur", "\0"):
        for address in (
            link("/download/original", sample="B-2", path=path),
            link("/download/measurement.h5", sample="B-2", path=path),
            link("/download/draft.pdf", sample=path),
            link("/download/issued.pdf", number=path),
            link("/figure.svg", result=path, plot=settings),
            sample_link(path).replace("/samples/", "/static/"),
        ):
            assert client.get(address).status_code in (400, 404), address


def test_forms_without_a_script(bench):
    bench.typeset = False
    bench.save("S/sample.toml", "[files.'a.sur']\nexclude = 'scratched'")
    bench.save("S/a.sur", sine())
    bench.sync()
    client = client_for(bench.context)

    def post(**fields):
        form = {"token": form_token(client, "/sheet?sample=S"), "sample": "S", "by": "Operātors", **fields}
        return client.post("/edit", data=form)

    assert "needs a unit" in post(**{"set:test.load": "5"}).text
    assert post(**{"set:test.load": "5 N", "set:notes": ""}, limit_on="Ra", limit_max="1 um").status_code == 303
    post(path="S/a.sur", include="yes")
    page = client.get("/sheet?sample=S").text
    assert "edit by Operātors" in page and 'value="Operātors"' in page and "being analysed" in page
    bench.sync()
    assert [row["sample"] for row in client.get("/api/samples?where=conformity=pass&where=load=5 N").json()] == ["S"]
    post(withdraw="test.load", **{"set:notes": "typed but not meant"})
    bench.sync()
    assert {each.key for each in bench.show("S").sheet} == {"limits.Ra.max", "files.a.sur.exclude"}


def test_a_track_is_given_its_distance_in_the_inbox(bench):
    bench.typeset = False
    bench.save("S/sub/track a.sur", groove(3))
    bench.sync()
    client = client_for(bench.context)
    form = re.search(r"<form(?:(?!<form).)*Sliding distance of.*?</form>", client.get("/inbox").text, re.DOTALL)[0]
    hidden = {name: html.unescape(value) for name, value in re.findall(r'hidden" name="(\w+)" value="(.*?)"', form)}
    assert client.post("/edit", data=hidden | {"set:distance": "2 km", "by": "Operator"}).status_code == 303
    bench.sync()
    assert bench.show("S").measurements[0].distance == 2000
    assert "Sliding distance of" not in client.get("/inbox").text
    assert "file name; distance: edit by Operator" in client.get("/samples/S").text


def test_a_comparison_lays_the_curves_over_one_another(lab, client):
    page = client.get("/compare", params={"sample": [ODD, "B-2"]}).text
    (address,) = (each for each in Page(page).addresses if each.startswith("/compare.svg"))
    assert "B-2" in client.get(address).text


def test_paging(bench):
    index(bench.context.catalogue, *(record(f"S{number}", result(Sa=float(number))) for number in range(60)))
    client = client_for(bench.context)
    first = client.get("/?sort=-Sa").text
    second = client.get(html.unescape(re.search(r'href="([^"]+)">Next', first)[1])).text
    assert re.findall(r'href="/samples/S(\d+)"', first + second) == [str(number) for number in range(59, -1, -1)]


@pytest.mark.parametrize(
    ("kind", "log", "values", "label"),
    [
        ("number", False, [0.0, 10.0, 20.0], "10"),
        ("number", False, [3.0, 3.0, 3.0], "3"),
        ("number", True, [1e-7, 1e-5, 1e-3], "10⁻⁵"),
        ("number", True, [1.0, 2.0, 4.0], "2"),
        ("date", False, ["2019-01-01", "2020-01-01T00:00:00", "2020-12-31"], "2020-01"),
        ("date", False, ["2010-01-01", "2014-01-01", "2018-01-01"], "2014"),
    ],
)
def test_a_dot_lies_at_its_tick(kind, log, values, label):
    field = Field("v", kind)
    drawn = scatter([{"sample": "S", "v": value} for value in values], field, field, None, log, log)
    assert (drawn.dots[1].x, drawn.dots[1].y) == (50, 50)
    assert (50, label) in drawn.x.ticks
