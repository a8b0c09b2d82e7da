import math
import operator
import pickle
import sqlite3
import subprocess
import sys
from contextlib import closing
from decimal import Decimal
from fractions import Fraction
from itertools import count

import numpy as np
import pytest

import lambda_parallel as lp

DATA = "data Sky = Sun | Rain  data Tree A = Leaf | Node (Tree A /\\ A /\\ Tree A)"


def echo(ty, value, scalars="rational"):
    return lp.compile(DATA, main=f"\\(x : {ty}). x", scalars=scalars, std=True).run(value)


@pytest.mark.parametrize(
    ("ty", "value"),
    [
        ("Int", -(2**63)),
        ("Bool", True),
        ("Char", "'"),
        ("String", ""),
        ("String", 'a "b" \\ \n\0 [é], -- 😀\u2028'),
        ("List String", ["[", "]", "a,b"]),
        ("List String", ["]"]),
        ("List Char", "ab"),
        ("List Int", []),
        ("List Int", [-1]),
        ("List (List Top)", [[Fraction(1, 2)], []]),
        ("Int /\\ Bool /\\ Top", (1, False, Fraction(-1, 3))),
        ("(Int /\\ Int) /\\ Int", ((1, 2), 3)),
        ("Sky", "Sun"),
        ("Sky", {"Sun": Fraction(1, 4), "Rain": Fraction(3, 4)}),
        ("Int \\/ (Int /\\ Int)", {"inl": 1, "inr": (2, 3)}),
        ("Tree Sky", {"Node": ("Leaf", "Rain", {"Node": ("Leaf", "Sun", "Leaf")})}),
        ("Dist (List Int /\\ Sky)", {((1, 2), "Sun"): Fraction(1, 2)}),
        ("Dist (Tree Int)", {"Leaf": Fraction(1), lp.Sides({"Node": ("Leaf", 1, "Leaf")}): Fraction(2)}),
        ("Dist Int", {}),
    ],
)
def test_a_value_comes_back_as_it_went(ty, value):
    assert echo(ty, value) == value


@pytest.mark.parametrize(
    ("scalars", "weight"),
    [
        ("unit", ()),
        ("bool", False),
        ("nat", 7**9000),
        ("int", -(7**9000)),
        ("mod 7", 6),
        ("rational", Fraction(3**9000, 2**20000)),
        ("real", -1e-320),
        ("real", 0.1 + 0.2),
        ("real", 1e300),
        ("tropical", math.inf),
        ("complex", complex(0.1, -2e-9)),
        ("prob", 0.3),
        ("prob", lp.Scaled(1 + 2**-52, -5000)),
        ("viterbi", lp.Scaled(1.7, 123456789)),
        ("free", "[a+b]"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_weight_keeps_its_class_and_every_bit(scalars, weight):
    (back,) = echo("List Top", [weight], scalars)
    assert (type(back), back) == (type(weight), weight)


def test_a_whole_float_is_an_int():
    assert echo("List Int", np.array([1.0, -0.0, 1 - 2.0**53])) == [1, 0, 1 - 2**53]


def test_a_float_is_read_as_it_is_written():
    assert echo("List Top", [0.1, Decimal("0.25"), "1/3"]) == [Fraction(1, 10), Fraction(1, 4), Fraction(1, 3)]
    assert echo("List Top", [Decimal("Infinity")], "tropical") == [math.inf]


def test_an_amplitude_stays_exact():
    half = echo("Top", "1/sqrt(2)", "quantum")
    assert (half, half.exact) == (pytest.approx(math.sqrt(0.5)), "[sqrt(2)/2]")
    assert lp.compile(main="\\(x : Top). x * x", scalars="quantum", std=True).run(half).exact == "1/2"


def test_numpy_values_go_in():
    assert echo("List (List Top)", np.eye(2, dtype=np.float32), "real") == [[1, 0], [0, 1]]
    assert echo("List (Int /\\ Int)", np.arange(4).reshape(2, 2)) == [(0, 1), (2, 3)]
    scalars = (np.uint8(3), np.True_, np.str_("a"), np.complex64(1j), np.longdouble(0.5))
    assert echo("Int /\\ Bool /\\ String /\\ Top /\\ Top", scalars, "complex") == (3, True, "a", 1j, 0.5)


def test_numpy_is_not_imported():
    script = "import sys, lambda_parallel as lp; lp.compile('def main x = x + 1', std=True).run(1)"
    subprocess.run([sys.executable, "-c", f"{script}; assert 'numpy' not in sys.modules"], check=True)


@pytest.mark.parametrize(
    ("ty", "value"),
    [
        ("Int", 1.5),
        ("Int", 2.0**53),
        ("Int", math.inf),
        ("Int", True),
        ("Int", 2**63),
        ("Bool", 1),
        ("Char", "ab"),
        ("String", "\ud800"),
        ("String", b"a"),
        ("List Int", {1, 2}),
        ("List Int", "12"),
        ("List Top", ["1], [2"]),
        ("List Top", ["1, 2"]),
        ("List Sky", ["Sun, Rain"]),
        ("Sky", "Snow"),
        ("Sky", {"Snow": 1}),
        ("Sky", {}),
        ("Int /\\ Int", (1, 2, 3)),
        ("Int /\\ Int /\\ Int", (1, 2)),
        ("Top", None),
        ("Top", math.nan),
        ("Int -> Int", abs),
    ],
)
def test_a_value_of_another_type_is_refused(ty, value):
    with pytest.raises(lp.Error) as caught:
        lp.compile(DATA, main=f"\\(x : {ty}). 1", scalars="rational", std=True).run(value)
    assert caught.value.kind in {"Argument", "Scalar"}


def test_an_endless_argument_is_refused():
    with pytest.raises(lp.Error, match="memory"):
        echo("List String", ("a" * 10_000 for _ in count()))


def test_an_argument_that_holds_itself_is_refused():
    knot = []
    knot.append({"Knot": knot})
    program = lp.compile("data Knot = Knot (List Knot)  def main (k : Knot) = 1", std=True)
    with pytest.raises(lp.Error, match="holds itself"):
        program.run(knot[0], limits=lp.Limits(memory=16 << 20))


def test_an_error_names_the_argument():
    program = lp.compile(DATA, main="\\(n : Int) (s : Sky). 1", scalars="nat", std=True)
    for value, words in ("Snow", "not a constructor"), ({"Sun": -1}, "not a scalar"), (3, "expected `Sky`"):
        with pytest.raises(lp.Error, match=words) as caught:
            program.run(1, value)
        assert str(caught.value).count("argument 2") == 1


class Frame:
    """What a `DataFrame` shows of itself: it has keys, and iterates over them."""

    def keys(self):
        return [0, 1]

    def __iter__(self):
        return iter(self.keys())


class Columns:
    """A table that iterates over its columns, as those of Polars and Arrow do."""

    columns = ("a", "b")

    def __iter__(self):
        return iter([[1, 2], [3, 4]])


@pytest.mark.parametrize(("ty", "table"), [("List Int", Frame()), ("List (List Int)", Columns())])
def test_a_table_is_not_read_as_its_labels(ty, table):
    with pytest.raises(lp.Error, match="give its rows") as caught:
        echo(ty, table)
    assert caught.value.kind == "Argument"


def test_rows_that_have_keys_are_read():
    with closing(sqlite3.connect(":memory:")) as database:
        database.row_factory = sqlite3.Row
        assert echo("List (List Int)", database.execute("select 1 as a, 2 as b")) == [[1, 2]]


@pytest.mark.skipif(np.finfo(np.longdouble).maxexp == 1024, reason="a `longdouble` is a `float` here")
def test_a_longdouble_keeps_its_range():
    tiny, huge = np.longdouble("1e-4000"), np.longdouble("1e4000")
    assert echo("List Top", np.array([tiny, huge])) == [Fraction(1, 10**4000), 10**4000]
    assert echo("Top", tiny, "prob") == echo("Top", "1e-4000", "prob") > 0
    assert echo("Top", tiny * np.clongdouble(1j), "quantum").exact == echo("Top", "1e-4000 * i", "quantum").exact
    assert [lp.log(tiny), lp.log(huge)] == pytest.approx([-4000 * math.log(10), 4000 * math.log(10)])


def test_one_among_several_outcomes_is_a_number():
    assert list(echo("Dist Top", {1: 1, 0.5: 1})) == [Fraction(1, 2), 1]
    assert list(echo("Dist Top", {1: 1})) == [()]


def test_a_dist_is_a_read_only_mapping():
    dist = echo("Dist (List Int)", {(2,): 1, (1, 5): 2})
    assert list(dist.items()) == [((1, 5), 2), ((2,), 1)]
    assert {dist: 1}[pickle.loads(pickle.dumps(dist))] == 1
    with pytest.raises(TypeError):
        dist[()] = 1


def test_a_tiny_weight_is_never_zero():
    tiny = lp.compile(main="iter 5000 (\\x. 0.5 * x) 1", scalars="prob").run()
    assert 0 < tiny < 1e-300
    assert tiny == Fraction(1, 2**5000)
    assert hash(tiny) == hash(Fraction(1, 2**5000))
    assert lp.log(tiny) == tiny.log() == pytest.approx(-5000 * math.log(2))
    assert tiny / sum([tiny, 3 * tiny]) == 0.25
    assert f"{tiny:.3e}" == "7.080e-1506"
    for lose in float, math.log, lambda weight: np.array([weight], dtype=float):
        with pytest.raises(lp.Error, match="does not fit"):
            lose(tiny)


def test_a_scaled_weight_has_its_place_among_the_numbers():
    tiny, huge = lp.Scaled(1.5, -5000), lp.Scaled(1, 5000)
    rising = [-math.inf, -(10**400), 0, lp.Scaled(1, -5000), tiny, np.float32(0.5), np.int64(3), huge, math.inf]
    for order in operator.lt, operator.le, operator.eq, operator.ge, operator.gt:
        assert [order(tiny, other) for other in rising] == [order(4, index) for index in range(len(rising))]
        assert [order(huge, other) for other in rising] == [order(7, index) for index in range(len(rising))]
        assert not order(tiny, math.nan)
    with pytest.raises(TypeError):
        min(tiny, Decimal("1e-9999"))


def test_a_scaled_weight_is_formatted_with_an_exponent():
    tiny = lp.Scaled(1, -5000)
    assert [f"{tiny:.3f}", f"{tiny:>12.2}", f"{tiny:>26}"] == ["7.080e-1506", "  7.08e-1506", f"  {tiny}"]


def test_numpy_numbers_are_numbers():
    assert lp.Scaled(1, -5000) * np.int64(2) * np.float32(2) == lp.Scaled(1, -4998)
    assert [lp.log(np.int64(3)), lp.log(np.float32(0.5))] == [math.log(3), math.log(0.5)]
    die = lp.compile(main="uniform [1..6]", scalars="real", std=True)
    assert len(die.best(count=np.int64(2), limits=lp.Limits(steps=np.int64(10**6)))) == 2


def test_any_weight_has_a_logarithm():
    assert [lp.log(0), lp.log(1), lp.log(0.5)] == [-math.inf, 0, math.log(0.5)]
    assert lp.log(Fraction(1, 3**5000)) == pytest.approx(-5000 * math.log(3))


def test_a_deep_value_crosses_both_ways():
    program = "data Chain = End | Link Chain  def main chain = return (iter 100000 Link chain)"
    (deep,) = lp.compile(program, scalars="nat", std=True).run("End")
    program = "data Chain = End | Link Chain  def rec main c = case c of { End -> 0 | Link d -> 1 + main d }"
    assert lp.compile(program, scalars="nat", std=True).run(deep) == 100000
