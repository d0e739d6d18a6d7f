"""The files that `write_results` leaves, opened as a user would."""

import base64
import html
import re
from contextlib import nullcontext
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pandas as pd
import pytest

import hivcal
from economics import synthetic, toy
from hivcal.cluster.pool import InlinePool
from hivcal.economics.settings import EconomicsSettings
from hivcal.report.results import write_results
from report.browser import look_at, needs_browser

MARKUP = "<script>alert(1)</script>"
FORMULA = "=SUM(1,2)"
MATHS = r"$\bad{$ price"
SCENARIOS = [
    {"name": name, "variant": variant, "start_year": 2016}
    for name, variant in [
        ("now", "a"),
        ("now", "b"),
        (MARKUP, "a"),
        (MATHS, "a"),
        ("treat", FORMULA),
    ]
]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    """Two countries, one of them unfinished, with awkward labels wherever a user writes one."""
    folder, gains = tmp_path_factory.mktemp("r"), np.linspace(40, 50, 20)
    kenya, uganda = (toy.archive(gains, code, noise=1.0, note=MARKUP) for code in ("KEN", "UGA"))
    fitted = synthetic.archive("UGA", 20)
    sets = uganda.accepted.assign(**{MARKUP: gains, FORMULA: -gains})
    prior = {"distribution": "uniform", "low": -50, "high": 50, "reason": FORMULA}
    manifest = {"method": "abc", "status": "budget_spent", "blocking": ["<b>prevalence in 1999"]}
    manifest |= {"priors": dict.fromkeys(sets.columns[4:], prior)}
    manifest |= {"model": uganda.manifest["model"] | {"region": MARKUP}}
    uganda = replace(uganda, manifest=uganda.manifest | manifest, accepted=sets, posterior=sets)
    uganda = replace(uganda, targets=fitted.targets[:5].assign(group=MARKUP), fit=fitted.fit)
    changes = [{"name": name, "input": "doses", "factors": 99} for name in (MARKUP, FORMULA)]
    effect = {"indicator": "cases", "better": "more", "one": MARKUP, "many": MARKUP}
    projection = {"scenarios": SCENARIOS, "last_year": 2018}
    study = toy.study(folder, projection, one_way=changes, effect=effect, thresholds={MARKUP: 30})
    rows = [f',"{item}",doses,5,4,9,gamma' for item in (MARKUP, FORMULA)]
    header = "location,item,indicator,unit_cost,low,high,distribution"
    study.economics.costs.write_text("\n".join([header, *rows]))
    with pytest.MonkeyPatch.context() as patch:
        toy.install(patch)
        patch.setattr("hivcal.cluster.launch._local_pool", lambda *_: nullcontext(InlinePool()))
        return hivcal.project([kenya, uganda], out=folder, study=study, progress=False)


def page_of(results):
    return results.report.read_text(encoding="utf-8")


def text_of(svg):
    return list(ElementTree.fromstring(svg).itertext())


def test_every_csv_carries_the_status(results):
    files = list((results.report.parent / "results").glob("*.csv"))
    assert {"summary", "cost_effectiveness", "cost_sensitivity"} <= {file.stem for file in files}
    for file in files:
        table = pd.read_csv(file)
        assert ((table["location"] == "KEN") == (table["status"] == "complete")).all(), file
        assert "budget_spent" in set(table["status"]), file


def test_page_figures_and_answer_warn_of_an_unfinished_calibration(results):
    page = page_of(results)
    assert page.index("Budget spent") < page.index("the best choice")
    assert "Targets that block: &lt;b&gt;prevalence in 1999" in page
    assert results.answer[0].startswith("Budget spent")
    for name, png in results.figures.items():
        assert png.read_bytes().startswith(b"\x89PNG")
        assert (b"do not quote" in png.with_suffix(".svg").read_bytes()) != name.startswith("KEN")


def test_labels_stay_text_in_the_page_and_its_figures(results):
    page = page_of(results)
    assert "<script" not in page
    assert html.escape(MARKUP) in page
    figures = [text_of(base64.b64decode(svg)) for svg in re.findall(r'base64,([^"]+)', page)]
    assert len(figures) == len(results.figures)
    legend = {f"{MARKUP}, a", f"treat, {FORMULA}", f"{MATHS}, a"}
    assert any(legend <= set(texts) for texts in figures)


def test_labels_stay_text_in_csv_and_workbook(results):
    folder = results.report.parent / "results"
    assert "'" + FORMULA in set(pd.read_csv(folder / "summary.csv")["variant"])
    workbook = openpyxl.load_workbook(folder / "results.xlsx")
    for name in ("cost_effectiveness", "one_way", "sobol", "simulation_noise", "correlations"):
        kinds = {cell.data_type for row in workbook[name] for cell in row if cell.value == FORMULA}
        assert kinds == {"s"}, name
    for file in folder.glob("*.csv"):
        assert FORMULA not in set(pd.read_csv(file).to_numpy().ravel()), file


def test_the_sections_come_in_order(results):
    page = page_of(results)
    uganda = page[page.index('<h2 id="UGA"') :]
    assert re.findall(r"<h[23][^>]*>([^<]+)", uganda)[1:] == [
        "The answer in full, and how far to trust it",
        *("Fit against the bands", "Scenarios", "Economics", "Sensitivity", "Diagnostics"),
        *("Assumptions", "Provenance"),
    ]
    assert "simulation noise makes up about" in page[: page.index('<h2 id="countries"')]
    assert "moves under 2 of 2 one-way changes" in page
    assert not re.search(r"\b(nan|inf|None)\b", re.sub("<[^>]+>", " ", page))


def test_the_highest_price_at_any_threshold(results):
    """Treatment finds 45 cases for 10 doses, each of which also pays 5 for the other item."""
    prices = results.highest_price(MARKUP, threshold=100).set_index("location")["highest_price"]
    assert prices["KEN"] == pytest.approx(100 * 45 / 10 - 5, rel=0.02)
    written = results.highest_price(MARKUP).set_index("location")["highest_price"]
    assert written["KEN"] + 5 == pytest.approx((prices["KEN"] + 5) * 0.3)
    with pytest.raises(hivcal.InputError, match="no item 'PrEP'; choose from"):
        results.highest_price("PrEP")


def test_figures_come_back_for_a_notebook(results):
    figure = results.figure("UGA_one_way")
    assert "do not quote" in figure.get_suptitle()
    assert figure._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(hivcal.InputError, match=r"no figure 'plane'; choose from .*KEN_plane"):
        results.figure("plane")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("strategies", "years", "sentence"),
    [
        ([("now", "a")], 1, "The only strategy, “now”, costs US$"),
        ([("now", "a"), ("again", "a")], 3, "No other strategy has more life-years gained"),
    ],
)
def test_a_study_with_nothing_to_choose(tmp_path, strategies, years, sentence):
    projections = synthetic.projections("KEN", 2, strategies, years)
    indicators = {name: about | {"headline": False} for name, about in synthetic.INDICATORS.items()}
    archives = [toy.archive()]
    archives[0].manifest.update(model={"name": "stdsim"}, indicators=indicators)
    results = write_results(projections, archives, EconomicsSettings(), tmp_path, seed=1)
    assert sentence in page_of(results)
    assert 'class="banner"' not in page_of(results)
    assert not re.search(r"\b(nan|inf|None)\b", re.sub("<[^>]+>", " ", page_of(results)))


@needs_browser
def test_page_opens_short_fits_a_phone_and_needs_no_network(results, tmp_path):
    first = {"first_images": 1, "sentences": 3}
    opened = {"overflow": 0, "images": len(results.figures), "requests": 0}
    assert look_at(page_of(results), tmp_path) == first | opened
