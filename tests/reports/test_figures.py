import base64
import io
import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from defusedxml import ElementTree
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from importers.errors import LabsysError
from reports.figures import WIDE, draw, save_plots, to_svg
from storage.plots import Band, Histogram, Line, Map, Mark, Plot, Points

X = np.linspace(0, 4000, 9)
CURVE = Plot(
    "Wear curve",
    "Sliding distance, m",
    "Linear wear, µm",
    (
        Band(X, X / 200 - 1, X / 200 + 1, "95 % band"),
        Line(X, X / 200, "Fitted line", "fit"),
        Line(X, X / 170, "Model", "model"),
        Points(X, X / 200, "Checkpoints", low=X / 200 - 2, high=X / 200 + 2),
        Mark("y", 30, "Allowable wear"),
        Mark("x", 0, "Running-in", "raw", until=1000),
    ),
    caption="Means of four positions.",
)
MAP = Plot("Map", "x, µm", "y, µm", (Map(X, X, np.outer(X, X), "Height, µm", contours=(4e6,)),), equal_axes=True)
LOG_MAP = Plot("Life", "Sa", "q", (Map(X + 9, X + 9, np.outer(X, X), "Life, h", log=True),), log_x=True, log_y=True)
BARS = Plot("Heights", "Height, µm", "Density", (Histogram(X, X[1:] * 1e-12, "Measured"),))


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iter("{http://www.w3.org/2000/svg}text")]


@pytest.mark.parametrize(("name", "start"), [("a.png", b"\x89PNG"), ("a.SVG", b"<?xml"), ("a.pdf", b"%PDF")])
def test_the_extension_chooses_the_format(tmp_path, name, start):
    save_plots([CURVE, MAP, LOG_MAP, BARS], tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(LabsysError, match=r"a\.docx.*\.png"):
        save_plots([CURVE], tmp_path / "a.docx")


def test_threads_draw_the_same_bytes():
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(to_svg, [CURVE] * 3))) == 1


def test_markup_in_labels_stays_text():
    labels = [r"$\frac{1$ and $x^2$", "<script>&", "_first", "bell\x07 試験"]
    svg = to_svg(Plot("", labels[0], "", tuple(Line(X, X, label) for label in labels[1:])))
    assert {labels[0], labels[1], "_first", "bell\ufffd 試験"} <= {text.strip() for text in texts(svg)}


def test_the_frame_turns_a_click_into_x():
    drawing = draw(Plot("", "", "", (Line(X, X), Mark("x", 1234.0))))
    across = float(re.search(r'd="M([\d.]+) [^>]*stroke="#b3261e', drawing.svg)[1]) / WIDE[0]
    assert drawing.frame.x_at(across) == pytest.approx(1234, abs=0.1)


def test_ticks_show_their_whole_value():
    assert {"2×10⁻⁹", "4×10⁻⁹"} <= set(texts(to_svg(BARS)))
    assert "0,4" in texts(draw(Plot("", "", "", (Line(X, X / 4000),)), decimal=",").svg)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("values", [np.array([]), np.array([1.0]), np.zeros(3), np.full(3, np.nan)])
def test_degenerate_data_still_draws(values, log):
    layers = (Line(values, values), Points(values, values), Map(values, values, np.outer(values, values), log=log))
    assert "Across" in texts(to_svg(Plot("", "Across", "", layers, log_x=log, log_y=log)))


def test_a_long_legend_is_cut_short():
    svg = to_svg(Plot("", "", "", tuple(Line(X, X + number, f"Specimen number {number}") for number in range(60))))
    assert any(re.fullmatch(r"and \d+ more", text) for text in texts(svg))


@pytest.mark.parametrize("descending", [False, True])
def test_a_map_lies_the_right_way_up_and_to_scale(descending):
    x, y = np.arange(8.0), np.arange(20.0)[:: -1 if descending else 1]
    drawing = draw(Plot("", "", "", (Map(x, y, np.outer(y > 15, x > 5)),), equal_axes=True))
    image = next(ElementTree.fromstring(drawing.svg).iter("{http://www.w3.org/2000/svg}image"))
    shades = np.array(Image.open(io.BytesIO(base64.b64decode(image.get("href").partition(",")[2]))))
    assert np.array_equal(shades > 0, np.outer(np.arange(20) < 4, x > 5))
    assert float(image.get("width")) / float(image.get("height")) == pytest.approx(8 / 20, rel=1e-3)


@pytest.mark.parametrize("log", [False, True])
@settings(max_examples=40)
@given(st.lists(st.floats(), min_size=1, max_size=4), st.floats())
def test_any_numbers_give_a_well_formed_figure(log, numbers, at):
    x = np.array(numbers)
    layers = (Line(x, x), Points(x, x, low=-x, high=x), Band(x, -x, x), Mark("x", at), Mark("y", 0, until=at))
    svg = to_svg(Plot("", "Across", "", layers, log_x=log, log_y=log))
    assert "Across" in texts(svg) and not re.search("nan|inf", svg)
