import pytest

import lambda_parallel as lp

DICE = """def main sides least = do {
  first <- uniform [1..sides];
  second <- uniform [1..sides];
  observe (first + second >= least);
  return (first * second) }"""


@pytest.fixture
def dice():
    return lp.compile(DICE, scalars="real", std=True)


def test_a_profile_has_the_cost_of_each_line(dice):
    profile = dice.bind(100).profile(0)
    lines = {line.line: line for line in profile.lines}
    assert profile.error is None
    assert lines[3].text == "second <- uniform [1..sides];"
    assert lines[3].steps > 100 * 99 > lines[2].steps
    assert lines[3].largest_dist == 100
    assert lines[3].seconds > 0
    assert "<source>:3" in repr(profile)


def test_a_limit_names_the_draws_and_leaves_a_profile(dice):
    limits = lp.Limits(steps=5000)
    with pytest.raises(lp.Error, match=r"`first` \(100\) × `second` \(100\)"):
        dice.run(100, 0, limits=limits)
    profile = dice.profile(100, 0, limits=limits)
    assert profile.error.kind == "Limit"
    assert sum(line.steps for line in profile.lines) >= 5000


def test_impossible_evidence_names_its_statement(dice):
    with pytest.warns(lp.ProgramWarning, match="<source>:4"):
        assert dice.run(6, 13) == {}
    with pytest.raises(lp.Error) as raised:
        dice.marginals(6, 13)
    assert raised.value.place.line == 4
