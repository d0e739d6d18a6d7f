"""The examples of docs/python.md, run as they stand."""

import re
from pathlib import Path

import pytest

PAGE = Path(__file__).parents[1] / "docs" / "python.md"


def test_the_examples_run_and_do_what_the_page_says(tmp_path, monkeypatch, inline):
    monkeypatch.chdir(tmp_path)
    *first, repricing = re.findall(r"```python\n(.*?)```", PAGE.read_text("utf-8"), re.DOTALL)
    names = {}
    for example in first:
        exec(example, names)
    assert Path("plane.pdf").read_bytes().startswith(b"%PDF")
    monkeypatch.setattr(
        "hivcal.projection.running.project_replicates", None
    )  # simulating would fail
    monkeypatch.setattr(
        "hivcal.report.results.write_charts", lambda *_: []
    )  # slow, and drawn above
    exec(repricing, names)
    assert list(names["ratios"]) == pytest.approx([0.5, 0.5])
