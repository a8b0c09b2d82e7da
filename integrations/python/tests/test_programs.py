import os
import pickle
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from pathlib import Path

import pytest

import lambda_parallel as lp

ROOT = Path(__file__).parents[3]
TWO_FLIPS = "def main p = do { a <- flip p; b <- flip p; observe (if a then True else b); return a }"
ENDLESS = "def main n = iter 1000000000000000 (\\x. (x * 3 + n) % 1000003) 1"


@pytest.fixture
def flips():
    return lp.compile(TWO_FLIPS, scalars="rational", std=True)


def test_the_three_questions(flips):
    p = Fraction(1, 3)
    assert flips.run(p, probabilities=True) == {False: Fraction(2, 5), True: Fraction(3, 5)}
    assert [run.weight for run in flips.best(p, count=5)] == [Fraction(2, 9), Fraction(2, 9), Fraction(1, 9)]
    assert flips.best(Fraction(3, 4)) == [(Fraction(9, 16), True, [("a", True), ("b", True)])]
    marginals = flips.marginals(p)
    assert (marginals.total, marginals["b"][True]) == (Fraction(5, 9), Fraction(3, 5))
    # The total is 2p - p², so the derivative of its logarithm is (2 - 2p) / (2p - p²).
    assert flips.gradient(p) == (Fraction(5, 9), (Fraction(12, 5),))


def test_bytecode_is_saved_and_loaded(flips, tmp_path):
    path = tmp_path / "flips.lpb"
    flips.save(path)
    assert lp.load(path).run(0.5) == flips.run(0.5)
    with pytest.raises(lp.Error, match="saved with"):
        lp.load(path).marginals(0.5)
    flips.save(path, "marginals")
    assert lp.load(str(path)).marginals(0.5) == flips.marginals(0.5)
    assert list(tmp_path.iterdir()) == [path]


def test_bytecode_of_the_first_format_runs():
    assert lp.load(ROOT / "vm/examples/weather.lpb").run("Sun") == {"Sun": Fraction(3, 4), "Rain": Fraction(1, 4)}


def test_files_that_cannot_be_used(flips, tmp_path):
    (tmp_path / "damaged.lpb").write_bytes(b"junk")
    (tmp_path / "model.lp").write_text("mine")
    for attempt, kind in [
        (lambda: lp.load(tmp_path / "absent.lpb"), "Io"),
        (lambda: lp.load(tmp_path / "damaged.lpb"), "Bytecode"),
        (lambda: lp.infer(tmp_path / "damaged.lpb"), "Network"),
        (lambda: flips.save(tmp_path / "absent/flips.lpb"), "Io"),
        (lambda: flips.save(tmp_path / "model.lp"), "Io"),
        (lambda: flips.save(tmp_path / "best.lpb", 7, limits=lp.Limits(memory=1)), "Limit"),
        (lambda: flips.save(tmp_path / ("long" * 100)), "Io"),
    ]:
        with pytest.raises(lp.Error) as caught:
            attempt()
        assert caught.value.kind == kind
    assert (tmp_path / "model.lp").read_text() == "mine"


def test_a_file_finds_its_imports():
    assert lp.load(ROOT / "samples/bell.lp").run(probabilities=True)["One"]["One"] == 0.5


def test_a_network():
    car = ROOT / "samples/car.bif"
    posteriors = lp.infer(car, "Fuel", evidence={"Starts": "no"}, scalars="rational")
    assert list(posteriors) == ["Fuel"]
    assert sum(posteriors["Fuel"].values()) == 1
    (best,) = lp.infer(car, "Fuel", evidence={"Starts": "no"}, scalars="rational", best=1)
    assert best.weight == posteriors.total * max(posteriors["Fuel"].values())
    with pytest.raises(lp.Error, match="has no state"):
        lp.infer(car, evidence={"Starts": "never"})


def test_a_failure_has_its_place():
    program = lp.compile("import std\ndef main n = 7 % n")
    with pytest.raises(lp.Error) as caught:
        program.run(0)
    error = pickle.loads(pickle.dumps(caught.value))
    assert (error.kind, error.place[:3]) == ("Failure", ("<source>", 2, 14))
    assert str(error).startswith(f"error: {error.message}\n --> <source>:2:14")


@pytest.mark.parametrize(
    ("term", "limits", "words"),
    [
        ("iter 1000000 (\\x. x * 3 % 7) 1", lp.Limits(steps=1000), "1000 steps"),
        ("length [1..100000000]", lp.Limits(memory=10 << 20), "out of memory"),
        ("let xs = [1..3000] in map (\\_. xs) xs", lp.Limits(memory=30 << 20), "out of memory: the result"),
        ("(" * 100_000 + "1" + ")" * 100_000, lp.Limits(), "nest"),
        ("\\x. x", lp.Limits(), "function"),
    ],
    ids=["steps", "memory", "result", "nesting", "function"],
)
def test_a_limit_is_an_error(term, limits, words):
    with pytest.raises(lp.Error, match=words):
        lp.compile(main=term, std=True).run(limits=limits)


def test_deep_recursion_in_a_thread_with_a_small_stack():
    source = "def rec depth xs = case xs of { [] -> 0 | _ :: rest -> 1 + depth rest }"
    main = "(" * 5000 + "depth [1..1000000]" + ")" * 5000
    threading.stack_size(256 << 10)
    try:
        with ThreadPoolExecutor(1) as pool:
            assert pool.submit(lambda: lp.compile(source, main=main, std=True).run()).result() == 1000000
    finally:
        threading.stack_size(0)


def test_a_warning_points_at_the_caller():
    with pytest.warns(lp.ProgramWarning, match="lone weight") as caught:
        lp.compile(main="total (flip 1/2)", scalars="real", std=True).run(probabilities=True)
    assert caught[0].filename == __file__


def pigeons(count):
    holes = range(count - 1)
    housed = ["(" + " \\/ ".join(f"P{pigeon}_{hole}" for hole in holes) + ")" for pigeon in range(count)]
    shared = [f"P{a}_{hole} /\\ P{b}_{hole}" for hole in holes for a in range(count) for b in range(a)]
    return " /\\ ".join(housed) + " -> " + " \\/ ".join(shared)


@pytest.mark.parametrize(
    "work",
    [lambda: lp.compile(ENDLESS, std=True).run(1), lambda: lp.prove(pigeons(14), limits=lp.Limits(steps=10**15))],
    ids=["run", "prove"],
)
def test_ctrl_c_stops_the_work(work):
    # A background job starts with the signal ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # The timer is a Python thread, so it fires only if the work has released the GIL.
    timer = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            work()
    finally:
        timer.cancel()


def test_threads_share_a_program():
    program = lp.compile("def main n = sum [1..n]", std=True)
    sizes = range(200_000, 200_016)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(program.run, sizes)) == [n * (n + 1) // 2 for n in sizes]
