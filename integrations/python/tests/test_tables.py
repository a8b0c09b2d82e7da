import io
import pickle
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lambda_parallel as lp

DATA = """
    data Sky = Sun | Rain
    data Day = Day { city : String, sky : Sky, rainFall : Option Real }
    data Point = Point { x : Int, y : Real }"""


def program(main, scalars="real"):
    return lp.compile(DATA, main=main, scalars=scalars, std=True)


def echo(ty, value, scalars="real"):
    return program(f"\\(x : {ty}). x", scalars).run(value)


@pytest.mark.parametrize(
    ("ty", "value", "made"),
    [
        ("Point", {"y": 0.5, "x": 1}, lp.Record),
        ("Map String (List Int)", {"b": [1], "a": []}, lp.Map),
        ("Map (List Int /\\ Sky) Point", {((1, 2), "Sun"): {"x": 1, "y": 2.0}}, lp.Map),
        ("Dist Point", {lp.Record({"x": 1, "y": 2.0}): 0.5}, lp.Dist),
        ("Dist (Map Int (List Int))", {lp.Map({1: (2,)}): 0.5}, lp.Dist),
    ],
)
def test_a_dict_is_a_record_a_map_or_a_dist(ty, value, made):
    result = echo(ty, value)
    assert (result, type(result)) == (value, made)
    assert pickle.loads(pickle.dumps(result)) == result


def test_an_option_may_be_given_bare():
    given = [None, np.nan, pd.NA, "None", 1.5, {"Some": 2}]
    assert echo("List (Option Real)", given) == ["None"] * 4 + [{"Some": 1.5}, {"Some": 2}]


@pytest.mark.parametrize("scalars", ["real", "prob", "rational", "complex"])
@pytest.mark.parametrize(
    "ty", ["List (List Real)", "Map Int (Dist Int)", "List (Real /\\ Option Real /\\ Real)", "List (Map Int Real)"]
)
def test_an_array_is_what_its_lists_are(ty, scalars):
    numbers = np.random.default_rng(1).random((3, 8))
    numbers[0, :2] = 5e-324, -0.0
    for array in numbers.T, numbers.T[::2].astype(">f4"), (numbers.T * 9).astype(np.uint8):
        assert echo(ty, array, scalars) == echo(ty, array.tolist(), scalars)


def test_numbers_cross_as_buffers():
    # As parts of a builder, these would take over 100 bytes each.
    total = program("\\(xs : List Int). sum xs")
    numbers, limits = np.arange(200_000), lp.Limits(memory=12 << 20)
    for value in numbers, pd.Series(numbers), pd.DataFrame({"n": numbers.astype(float)}):
        assert total.run(value, limits=limits) == numbers.sum()
    with pytest.raises(lp.Error, match="memory"):
        total.run(numbers.tolist(), limits=limits)


def test_a_series_has_its_index_for_keys():
    series = pd.Series([0.25, 0.75], index=[7, 3])
    assert echo("List Real", series) == [0.25, 0.75]
    assert echo("Dist Int", series) == echo("Map Int Real", series) == {3: 0.75, 7: 0.25}
    assert echo("Dist Int", series.reset_index(drop=True)) == {0: 0.25, 1: 0.75}
    assert echo("Dist Sky", pd.Series(["Sun", "Rain", "Sun"]).value_counts()) == {"Sun": 2, "Rain": 1}
    assert echo("Point", pd.Series({"y": 0.5, "x": 1})) == {"x": 1, "y": 0.5}
    for gaps in pd.Series([1, None]), pd.Series([1, None], dtype="Int64"):
        assert echo("List (Option Int)", gaps) == [{"Some": 1}, "None"]


def test_a_frame_is_read_as_its_file_would_be():
    frame = pd.read_csv(io.StringIO("Rain Fall,Other,SKY,city\n1.5,x,sun,Oslo\n,y,RAIN,Rome\n"))
    days = [
        {"city": "Oslo", "sky": "Sun", "rainFall": {"Some": 1.5}},
        {"city": "Rome", "sky": "Rain", "rainFall": "None"},
    ]
    for same in frame, frame.set_index("city"), frame.convert_dtypes(), frame.astype({"SKY": "category"}):
        assert echo("List Day", same) == days
    assert echo("Int /\\ List Day", (1, frame)) == (1, days)
    assert echo("List Day", frame[:0]) == []
    mixed = pd.DataFrame({"a": [Fraction(1, 3)], "b": [True], "c": [2**63 - 1], "d": [12]})
    assert echo("List (Real /\\ Bool /\\ Int /\\ String)", mixed, "rational") == [
        (Fraction(1, 3), True, 2**63 - 1, "12")
    ]


@pytest.mark.parametrize(
    ("ty", "value", "words"),
    [
        ("List Point", pd.DataFrame({"x": [1, 2], "y": [1, None]}), r"(?s)missing.*row 1.*`y`"),
        ("List Point", pd.DataFrame({"x": [1.5], "y": [1]}), "not a whole number"),
        ("List Point", pd.DataFrame({"x": [2.0**53], "y": [1]}), "rounded"),
        ("List Point", pd.DataFrame({"x": [1]}), "no column for the field `y`"),
        ("List Int", pd.DataFrame({"x": [1], "y": [1]}), "2 cells"),
        ("List Int", np.array([1.5]), "expected `Int`"),
        ("List Int", np.array([2**63], dtype=np.uint64), "64 bits"),
        ("List Int", np.ma.masked_equal([1, 2], 2), "None"),
        ("List Int", np.eye(2), "expected `Int`"),
        ("Map Int Int", pd.Series([1, 2], index=[0, 0]), "twice"),
        ("Point", {"x": 1}, "`y` is missing"),
        ("Point", {"x": 1, "y": 1, "z": 1}, "`z` is not a field"),
        ("Dist Int", np.array([0.5, -0.5]), "cannot be a weight"),
        ("Dist Sky", {"Sun": -0.5}, "cannot be a weight"),
        ("Sky", {"Sun": -0.5}, "cannot be a weight"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(ty, value, words):
    with pytest.raises(lp.Error, match=words):
        echo(ty, value, "prob")


def test_a_negative_number_in_prob_needs_std():
    assert echo("List Real", np.array([-0.5]), "prob") == echo("List Real", [-0.5], "prob") == [-0.5]
    with pytest.raises(lp.Error, match="not a scalar of `prob`"):
        lp.compile(main="\\(x : Top). x", scalars="prob").run(-0.5)


COINS = "\\(points : List Point) (p : Real). do { k <- flip p; for points \\a. weigh (if k then a.y else 1); return k }"


def test_bound_arguments_are_loaded_once():
    coins, points = program(COINS), pd.DataFrame({"x": [1, 2], "y": [0.5, 0.25]})
    for given in points, iter(points.to_dict("records")):
        bound = coins.bind(given)
        assert bound.type == "Top -> Dist Bool"
        assert bound.run(0.5) == bound.bind(0.5).run() == coins.run(points, 0.5)
        assert bound.best(0.5) == coins.best(points, 0.5)
        assert bound.marginals(0.5) == coins.marginals(points, 0.5)
        assert bound.gradient(0.5).arguments == coins.gradient(points, 0.5).arguments[1:]
    with pytest.raises(lp.Error, match="argument 2"):
        bound.run([])
    with pytest.raises(lp.Error, match="holds no arguments"):
        bound.save("never.lpb")


def test_a_program_is_pickled_with_its_arguments_and_answers_new_questions():
    for points in pd.DataFrame({"x": [1], "y": [0.1]}), [{"x": 1, "y": 0.1}]:
        bound = program(COINS).bind(points)
        copy = pickle.loads(pickle.dumps(bound))
        assert (copy.run(0.5), copy.gradient(0.5)) == (bound.run(0.5), bound.gradient(0.5))


def test_a_pickled_program_notices_that_its_file_has_changed(tmp_path):
    path = tmp_path / "coin.lp"
    path.write_text("scalars real\nimport std\ndef main = flip 0.25")
    copy = pickle.loads(pickle.dumps(lp.load(path)))
    path.write_text("scalars real\nimport std\ndef main = flip 0.5")
    assert copy.run() == {False: 0.75, True: 0.25}
    with pytest.raises(lp.Error, match="changed"):
        copy.marginals()


def table(result):
    return result.to_pandas().to_csv(index=False, lineterminator="\n")


def test_results_are_tidy_frames():
    assert table(echo("Dist (Int /\\ Sky)", {(1, "Sun"): 0.5})) == "outcome_1,outcome_2,weight\n1,Sun,0.5\n"
    assert table(echo("Dist Int", {})) == "outcome,weight\n"
    assert table(echo("Map String (Dist Sky)", {"a": {}, "b": {"Sun": 1}})) == "key,outcome,weight\na,,\nb,Sun,1.0\n"
    assert table(echo("List (List Int)", [[5, 6]])) == "outer_index,index,value\n0,0,5\n0,1,6\n"
    days = pd.DataFrame({"city": ["Oslo", "Rome"], "sky": ["Sun", "Rain"], "rainFall": [1.5, None]})
    pd.testing.assert_frame_equal(echo("List Day", days).to_pandas(), days)

    coins, arguments = program(COINS), ([{"x": 1, "y": 3}], 0.5)
    assert table(coins.best(*arguments)) == "run,outcome,weight,draw,name,value\n1,True,1.5,1,k,True\n"
    assert table(coins.marginals(*arguments)) == "name,outcome,weight\nk,False,0.25\nk,True,0.75\n"
    assert table(coins.gradient(*arguments)) == "argument,path,derivative\n1,#1 y,0.25\n2,,1.0\n"


def test_pandas_is_optional():
    script = """if True:
        import sys, lambda_parallel as lp
        sys.modules["pandas"] = None
        result = lp.compile(main="\\\\(xs : List Int). xs", std=True).run(range(2))
        try:
            result.to_pandas()
        except lp.Error as error:
            print(result, error.message)"""
    printed = subprocess.run([sys.executable, "-c", script], check=True, capture_output=True, text=True).stdout
    assert printed == "[0, 1] `to_pandas` needs the package `pandas`\n"
