import csv
import shlex
from pathlib import Path

import numpy as np
import pytest

from importers.measurements import Profile, Surface
from importers.writers import write
from labsys.cli.commands.contact import asperities, distribution, stiffness
from labsys.operations.contact import read_gas_trace
from labsys.operations.samples import show
from labsys.simulate.surfaces import rough_profile
from tests.labsys.analysis.contact.surfaces import liner

EXAMPLES = Path(__file__).parents[3] / "examples"
MATERIALS = ("--modulus", "100GPa", "--hardness", "2GPa")
ENGINE = ("--bore", "80mm", "--stroke", "80mm", "--rod", "140mm", "--speed", "510rpm", "--viscosity", "20cP")
ONE_RING = (*ENGINE, "--width", "1.75mm", "--face-radius", "18mm", "--modulus", "100GPa")
RUN_IN = ("--sigma", "0.4um", "--eta-beta-sigma", "0.17", "--sigma-over-beta", "0.004")


@pytest.fixture
def contact(cli):
    return lambda *arguments: cli("contact", *arguments, "--json").json


@pytest.fixture(scope="module")
def worn(tmp_path_factory):
    path = tmp_path_factory.mktemp("scans") / "worn.sur"
    write(liner(0.4), path)
    return path


def values(document):
    return {name: quantity["value"] for name, quantity in document["quantities"].items()}


def codes(document):
    return {finding["code"] for finding in document["findings"]}


@pytest.mark.parametrize("module", [distribution, asperities, stiffness])
def test_the_example_in_the_help_runs_and_plots(cli, module, tmp_path):
    outcome = cli(*shlex.split(module.command.__doc__.split("`")[1])[1:], "--plot", tmp_path / "out.svg")
    assert outcome.status == 0, outcome.stderr
    assert "<svg" in (tmp_path / "out.svg").read_text(encoding="utf-8")


def test_typed_moments_give_the_published_law(contact):
    document = contact("distribution", "--sigma", "511nm", "--skewness", "-0,0093", "--kurtosis", "2.69")
    assert values(document)["pearson_kappa"] == pytest.approx(-1.049e-4, rel=1e-3)
    (law,) = document["tables"]["laws"]["rows"]
    assert law["high"] - law["low"] == pytest.approx(4.257, abs=1e-3)
    outlines = [row["outline"] for row in document["tables"]["truncation"]["rows"]]
    assert (outlines[0], outlines[-1]) == ("bell", "J")


def test_a_scan_is_levelled_as_analyse_does_it(cli, contact, worn):
    options = ("--level", "plane", "--cutoff", "0.25mm", "--filter", "double", "--region", "x=0um..500um")
    document = contact("distribution", worn, *options, "--truncate", "0.2um", "--truncate=-99um")
    texture = values(cli("analyse", worn, *options, "--only", "Sq,Ssk,Sku", "--json").json)
    assert [values(document)[f"height_{name}"] for name in ("sigma", "skewness", "kurtosis")] == pytest.approx(
        list(texture.values()), rel=1e-4
    )
    heights = document["tables"]["laws"]["rows"][0]
    assert heights["misfit"] < heights["gaussian_misfit"]
    _, cut, gone = document["tables"]["truncation"]["rows"]
    assert (cut["level"], gone["type"]) == (0.2, None)


def test_too_few_summits_give_a_reason_and_no_number(contact, tmp_path):
    write(Profile(z=np.sin(np.arange(2000) / 50), dx=1), tmp_path / "sine.pro")
    document = contact("asperities", tmp_path / "sine.pro", "--pressure", "1MPa", *MATERIALS)
    assert document["quantities"]["separation"]["value"] is None
    assert "too few peaks" in document["quantities"]["separation"]["reason"]


def test_noise_is_flagged_where_a_model_rests_on_it(contact, tmp_path):
    write(Surface(z=np.random.default_rng(0).normal(size=(100, 100)), dx=5, dy=5), tmp_path / "noise.sur")
    document = contact("asperities", tmp_path / "noise.sur")
    assert ("summits-unresolved", "warning") in [(each["code"], each["severity"]) for each in document["findings"]]
    assert document["quantities"]["separation"]["reason"] == "it needs --modulus and --pressure"
    assert document["tables"]["separation"]["rows"][0]["contact_density"] > 0


def test_asperities_at_two_deviations(contact):
    pressure = 16 * 2**0.5 / 15 * np.pi * 0.17**2 * 1e5 * 0.004**0.5 * 0.005424
    found = values(contact("asperities", *RUN_IN, *MATERIALS, "--load", f"{50 * pressure}N", "--area", "0.5cm2"))
    assert found["separation"] == found["gaussian_separation"] == pytest.approx(0.8, rel=1e-4)
    assert found["real_area"] == pytest.approx(50 * np.pi**2 * 0.17**2 * 0.005769, rel=1e-3)
    assert found["contacts"] == pytest.approx(50 * 4 * np.pi * 0.17 * 4250 * 0.008491, rel=1e-3)


def test_stiffness_from_a_sheet_with_an_option_on_top(contact):
    first, again, other = (
        contact("stiffness", EXAMPLES / "contact-joint.toml", "--load", "0.1kN", "--seed", seed) for seed in (1, 1, 2)
    )
    found = values(first)
    assert found["roughness_approach"] == pytest.approx(1.3250, abs=1e-4)
    assert found["stiffness"] == pytest.approx(100 / (found["wave_approach"] + found["roughness_approach"]))
    assert first == again != other
    assert first["method"]["runs"] >= 20


def test_stiffness_from_a_fractal_profile(contact):
    arguments = ("stiffness", EXAMPLES / "simulated-fractal.pro", "--load", "100N", "--crest-length", "5mm", *MATERIALS)
    patch, joint = contact(*arguments), contact(*arguments, "--waves", "60")
    assert values(patch)["fractal_dimension"] == pytest.approx(1.531, abs=0.05)
    assert values(patch)["roughness_approach"] == pytest.approx(1.325, rel=0.1)
    assert [each["method"]["wave_heights"] for each in (patch, joint)] == ["measured", "resampled"]
    assert values(joint)["wave_approach"] < values(patch)["wave_approach"]


def test_a_surface_that_is_not_fractal_has_no_stiffness(contact, tmp_path):
    write(Profile(z=np.sin(np.arange(8000) / 20) + np.sin(np.arange(8000) / 300), dx=1), tmp_path / "sines.pro")
    document = contact("stiffness", tmp_path / "sines.pro", "--load", "5N", "--crest-length", "5mm", *MATERIALS)
    assert "not fractal" in document["quantities"]["stiffness"]["reason"]
    assert values(document)["wave_approach"] > 0


def test_the_example_engine_over_three_stages_of_wear(contact, tmp_path):
    document = contact("ring", "--example", "--csv", tmp_path / "curves.csv")
    new, run_in, old = document["tables"]["liners"]["rows"]
    assert new["asperity_power"] > run_in["asperity_power"] > old["asperity_power"]
    assert old["power_loss"] == pytest.approx(old["hydrodynamic_power"] + old["asperity_power"])
    assert "ring-assumptions" in codes(document)
    rows = list(csv.DictReader((tmp_path / "curves.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert min(float(row["Film (new; ring 1), µm"]) for row in rows) == pytest.approx(new["minimum_film"])


def test_a_pack_adds_its_rings_and_tension_equals_pressure(contact, tmp_path):
    ring = '[[contact.rings]]\nwidth = "1.75 mm"\nface_radius = "18 mm"\n'
    (tmp_path / "pack.toml").write_text(f'{ring}pressure = "0.2 MPa"\n{ring}tension = "14 N"\n')
    document = contact("ring", tmp_path / "pack.toml", *ENGINE, *RUN_IN, "--modulus", "100GPa")
    first, second = document["tables"]["rings"]["rows"]
    assert first["power_loss"] == pytest.approx(second["power_loss"])
    assert values(document)["power_loss"] == pytest.approx(2 * first["power_loss"])


def test_gas_presses_the_ring_after_firing(contact):
    document = contact("ring", *ONE_RING, *RUN_IN, "--tension", "14N", "--gas", EXAMPLES / "contact-gas.csv")
    assert values(document)["minimum_film_angle"] < 30
    assert values(document)["peak_asperity_friction"] > 0.16 * 88
    assert "gas-may-be-absolute" in codes(document)


def test_a_solver_that_does_not_converge_gives_a_reason(contact):
    document = contact("ring", *ONE_RING, *RUN_IN, "--ring-pressure", "5GPa")
    assert set(values(document).values()) == {None}
    assert "did not converge" in document["quantities"]["power_loss"]["reason"]


@pytest.mark.parametrize(
    ("heading", "row", "encoding"),
    [
        ("Winkel [°];Druck [kPa]", "{};{}0,0", "cp1252"),
        ("CA\tp\ndeg\tkPa", "{}\t{}0.0", "utf-16"),
        ("angle_deg,pressure_kPa", "{},{}0.0", "utf-8-sig"),
    ],
)
def test_a_gas_trace_as_people_save_it(tmp_path, heading, row, encoding):
    lines = [heading, *(row.format(angle, angle + 1) for angle in range(0, 720, 10))]
    (tmp_path / "gas.txt").write_bytes("\r\n".join([*lines, ""]).encode(encoding))
    data = read_gas_trace(tmp_path / "gas.txt")
    assert (data.gas[-1].angle, data.gas[-1].pressure, data.cycle) == (710, pytest.approx(7.11), 720)


@pytest.mark.parametrize(
    ("heading", "angles", "said"),
    [
        ("a,p", range(0, 720, 10), "unit"),
        ("a,p (bar)", range(0, 500, 10), "one cycle"),
        ("a,p (bar)", [0, 0, 5], "rise"),
    ],
)
def test_a_bad_gas_trace_is_refused_by_name(cli, tmp_path, heading, angles, said):
    (tmp_path / "gas.csv").write_text("\n".join([heading, *(f"{angle},1.5" for angle in angles), ""]))
    outcome = cli("contact", "ring", "--example", "--gas", tmp_path / "gas.csv")
    assert outcome.status == 1
    assert "gas.csv" in outcome.stderr
    assert said in outcome.stderr


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        ("distribution --sigma 1um --skewness 2 --kurtosis 3", 1, "no continuous distribution"),
        ("distribution --sigma 1", 2, "--sigma"),
        ("distribution --json", 1, "no surface"),
        ("distribution a.sur b.sur", 2, "one scan"),
        ("distribution --sigma 1um --plot out.txt", 2, "--plot"),
        ("asperities --sigma 1um", 1, "--density and --radius"),
        ("asperities --density 4mm-2 --eta-beta-sigma 0.1", 2, "--eta-beta-sigma"),
        ("stiffness --load 5N", 1, "--fractal-dimension"),
        ("ring --bore 80mm", 1, "--stroke"),
        ("ring --example --rod 10mm", 1, "connecting rod"),
        ("ring --example --width -1mm", 2, "--width"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, arguments, status, said):
    outcome = cli("contact", *arguments.split())
    assert outcome.status == status
    assert said in outcome.stderr


def test_a_stored_sample_is_searchable_and_gives_the_daemons_numbers(cli, contact, bench):
    bench.save("L-1/surface_initial.sur", liner())
    bench.save("L-1/surface_runin.sur", liner(0.4))
    bench.save("L-1/sample.toml", '[contact]\nmodulus = "100 GPa"\npressure = "1 MPa"\n')
    bench.sync()
    lab = bench.lab
    shown = cli("show", "L-1", "--lab", lab, "--json").json
    again = contact("asperities", "--sample", "l-1", "--lab", lab)
    assert values(again)["separation"] == values(shown["parts"]["contact"]["parts"]["asperities"])["separation"]
    assert values(again)["summit_density"] == values(shown)["summit_density"]
    before = contact("asperities", "--sample", "L-1", "--stage", "initial", "--lab", lab)
    assert values(before)["separation"] > values(again)["separation"]
    found = cli("query", "pearson_type = 1", "summit_radius > 0.01 mm", "--lab", lab, "--json").json
    assert [row["sample"] for row in found] == ["L-1"]


def test_a_law_whose_tail_outreaches_the_scan_gives_no_separation(contact, tmp_path):
    x = np.arange(40_000.0)
    z = 0.05 * np.sin(x / 8) * (1 + 0.3 * np.sin(x / 211))
    z[20_000:20_050] += 0.6 * np.hanning(50)
    z[30_000:30_200] -= 0.6 * np.hanning(200)
    write(Profile(z=z, dx=0.5), tmp_path / "dust.pro")
    document = contact("asperities", tmp_path / "dust.pro", "--pressure", "1kPa", *MATERIALS)
    assert "highest scanned summit" in document["quantities"]["separation"]["reason"]
    assert values(document)["gaussian_separation"] > 0


def test_roughness_cannot_close_by_more_than_its_depth(contact):
    document = contact("stiffness", EXAMPLES / "simulated-fractal.pro", "--load", "100kN", *MATERIALS)
    assert "whole roughness" in document["quantities"]["roughness_approach"]["reason"]


def test_a_worn_scan_across_a_track_is_described_by_its_floor(contact, bench):
    x = np.arange(8000) * 0.5
    inside = np.abs(x - 2000) < 800
    groove = -15 * (1 - ((x - 2000) / 800) ** 2) * inside
    for name, seed in (("initial", 1), ("runin", 2)):
        z = rough_profile(ra=1, rsm=30, n=8000, dx=0.5, seed=seed) * np.where(inside, 0.2, 0.8) + groove
        bench.save(f"T-1/surface_{name}.pro", Profile(z=z, dx=0.5))
    bench.sync()
    whole, floor = (each.result for each in show(bench.context, "T-1").measurements)
    assert ["track-floor" in codes(each.to_json()) for each in (whole, floor)] == [False, True]
    assert floor.value("Ra") == pytest.approx(0.2, rel=0.15)
    again = contact("distribution", "--sample", "T-1", "--lab", bench.lab)
    assert values(again)["summit_radius"] == floor.value("summit_radius")
