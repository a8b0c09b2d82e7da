import doctest
import runpy
from pathlib import Path

import pytest

import lambda_parallel as lp

ROOT = Path(__file__).parents[3]


def test_the_manual_is_true(tmp_path, monkeypatch):
    (tmp_path / "samples").symlink_to(ROOT / "samples")
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs/python.md").read_text(encoding="utf-8").replace("```", "")
    examples = doctest.DocTestParser().get_doctest(page, {}, "python.md", None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert (failed, attempted > 20) == (0, True)


def test_the_docstrings_are_true():
    assert doctest.testmod(lp) == (0, 3)


def test_fitting_recovers_the_parameters():
    example = runpy.run_path(str(Path(__file__).parents[1] / "examples/fit_hmm.py"))
    truth = example["TRUTH"]
    assert example["fit"](example["simulate"](truth, 5000)) == pytest.approx(truth, abs=0.05)
