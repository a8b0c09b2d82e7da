from html.parser import HTMLParser

import pytest

import lambda_parallel as lp

HOSTILE = "<img src=x onerror=alert(1)>"


class Page(HTMLParser):
    def __init__(self, shown):
        super().__init__()
        self.tags, self.texts, self.styles = set(), [], []
        self.feed(shown._repr_html_())

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.styles.append(dict(attrs).get("style", ""))

    def handle_data(self, data):
        self.texts.append(data)

    def widths(self):
        return [float(style[6:].partition("px")[0]) for style in self.styles if style.startswith("width:")]


def test_terms_are_read_in_a_program():
    program = "def swap <a, b> = <b, a>"
    assert lp.check(program, unicode=True) == {"swap": "A ∧ B ⇒ B ∧ A"}
    assert lp.norm("swap <t, u>", program) == "<u, t>"
    assert lp.equiv("swap (swap p)", "p", program)


def test_different_terms_have_a_context():
    comparison = lp.equiv("\\x. x || x", "\\x. x", scalars="nat")
    assert (bool(comparison), comparison.verdict) == (False, "different")
    assert lp.norm(f"({comparison.context}) \\x. x", scalars="nat") == comparison.results[1]


def test_each_verdict_of_the_prover():
    assert lp.check(f"({lp.prove('A -> ~~A').term} : A -> ~~A)") == {"main": "A -> ~~A"}
    refuted = lp.prove("A \\/ ~A")
    assert (bool(refuted), refuted.classical, refuted.worlds) == (False, True, [([], [1]), (["A"], [])])
    assert "w_{1} \\colon A" in refuted.latex
    assert lp.prove("((A -> B) -> A) -> ~~A", limits=lp.Limits(steps=1)).verdict == "unknown"
    with pytest.raises(lp.Error) as caught:
        lp.prove("A ^ B")
    assert caught.value.place == ("<formula>", 1, 3, "^")


def test_a_derivation_shows_as_a_tree():
    tree = lp.derive("\\b. <b, b>")
    steps = [(step.rule, step.premises) for step in tree.inferences]
    assert steps == [("⇒i", [1]), ("∧i", [2, 3]), ("ax", []), ("ax", [])]
    page = Page(tree)
    assert page.tags == {"div", "sup"}
    assert "b : A |- <b, b> : A /\\ A" in page.texts


def test_a_dist_shows_as_bars_and_its_text_is_escaped():
    model = lp.compile('def main s = do { x <- {s: 0.75, "b": 0.25}; return x }', scalars="prob", std=True)
    for shown, widths in (model.run(HOSTILE), [200, 66.7]), (model.marginals(HOSTILE), [150, 50]):
        page = Page(shown)
        assert (HOSTILE in page.texts, "img" in page.tags, page.widths()) == (True, False, widths)


def test_bars_for_unusual_weights():
    assert Page(lp.Dist({1: lp.Scaled(1, -9000), 2: lp.Scaled(1, -9001), 3: 0.0})).widths() == [200, 100, 0]
    assert Page(lp.Dist({1: -2, 2: 1j, 3: "[a]", 4: float("inf")})).widths() == [200, 100, 0, 0]
    assert Page(lp.Dist({1: 1j, 2: complex(1.7e308, 1.7e308)})).widths() == [200, 0]
    assert "and 900 more" in Page(lp.Dist(dict.fromkeys(range(1000), 1))).texts
