"""Fills the template of report.html."""

import base64
from collections.abc import Mapping
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from hivcal.diagnostics.parameters import has_usable_weights
from hivcal.diagnostics.targets import LIMITS
from hivcal.economics.appraisal import EFFECTS
from hivcal.economics.intervals import discarded
from hivcal.files import write_atomically
from hivcal.report import sentences, uncertainty, wording
from hivcal.report.allocation import AllocationReport
from hivcal.report.basis import Analysis, focus, prices_to_show
from hivcal.report.charts import SavedChart
from hivcal.report.diagnosis import diagnosis_of
from hivcal.report.fit_sentences import verdict


def write_report(analysis: Analysis, charts: Mapping[str, list[SavedChart]], path: Path) -> None:
    """One file that needs no network and runs no script. `charts` are by location."""
    page = environment().get_template("report.html.jinja")
    basis = analysis.basis
    text = page.render(analysis=analysis, basis=basis, words=basis.words, charts=charts)
    write_atomically(path, text.encode())


def write_allocation_page(report: AllocationReport, charts: list[SavedChart], path: Path) -> None:
    page, found = (
        environment().get_template("allocation.html.jinja"),
        diagnosis_of(report.archive).tables,
    )
    trust = verdict(report.archive, found["target_fit"], found["parameters"])
    write_atomically(
        path, page.render(report=report, charts=charts, verdict=trust, EFFECTS=EFFECTS)
    )


def environment() -> Environment:
    pages = Environment(
        loader=PackageLoader("hivcal.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    pages.filters |= {
        "number": wording.number,
        "percent": wording.percent,
        "rough": wording.rough_percent,
        "money": lambda value, words: words.money(value),
        "plain": wording.plain,
        "records": lambda table: table.to_dict("records"),
        "settings": wording.settings,
        "base64": lambda data: base64.b64encode(data).decode(),
    }
    pages.tests["weighable"] = has_usable_weights
    pages.globals |= {
        "wording": wording,
        "sentences": sentences,
        "uncertainty": uncertainty,
        "focus": focus,
        "prices_to_show": prices_to_show,
        "discarded": discarded,
        "LIMITS": LIMITS,
    }
    return pages
