-- The library that `import std` brings in. Its reference page is made from the comments that start
-- with `-- #` and `-- |`. A name that starts with `_` is a primitive, or a helper that is not exported.

-- # Types
-- | `Int`, `Char`, `Bool` and `Dist A` are built in.

-- | `[]` is `Nil`, and `x :: xs` is `Cons(x, xs)`.
data List A = Nil | Cons (A /\ List A)

-- | What `"abc"` is.
type String = List Char

-- | A value that may be missing.
data Option A = None | Some A

-- # Plain values

-- | The other truth value.
def not b = if b then False else True

-- | The lesser of two values.
def min a b = if a <= b then a else b

-- | The greater of two values.
def max a b = if a <= b then b else a

-- | An integer without its sign.
def abs (n : Int) = if n < 0 then -n else n

-- | The quotient, rounded down.
def div a b = _quotient a b

-- | What the option holds, or else the default.
def orElse default option = case option of { None -> default | Some x -> x }

-- # Lists

-- | `f` of each element.
def rec map f xs = case xs of { [] -> [] | x :: rest -> f x :: map f rest }

-- | The elements that pass the test.
def rec filter test xs = case xs of {
  | [] -> []
  | x :: rest -> if test x then x :: filter test rest else filter test rest }

-- | Goes from the left: `fold f a [x, y]` is `f (f a x) y`.
def rec fold f start xs = case xs of { [] -> start | x :: rest -> fold f (f start x) rest }

-- | How many elements there are.
def length xs = fold (\n _. n + 1) 0 xs

-- | The sum of integers.
def sum xs = fold (\a (x : Int). a + x) 0 xs

-- | One list, and then the other.
def rec append xs ys = case xs of { [] -> ys | x :: rest -> x :: append rest ys }

-- | The elements from last to first.
def reverse xs = fold (\earlier x. x :: earlier) [] xs

-- | Elements paired by position, as far as both lists go.
def rec zip xs ys = case (xs, ys) of { (x :: xr, y :: yr) -> (x, y) :: zip xr yr | _ -> [] }

-- | The first `n` elements, or all that there are.
def rec take n xs =
  if n <= 0 then [] else case xs of { [] -> [] | x :: rest -> x :: take (n - 1) rest }

-- | What is left after the first `n`.
def rec drop n xs = if n <= 0 then xs else case xs of { [] -> [] | _ :: rest -> drop (n - 1) rest }

-- | The element at a position, counted from 0.
def nth n xs = if n < 0 then None else case drop n xs of { [] -> None | x :: _ -> Some x }

-- | Whether every element passes the test.
def rec all test xs = case xs of { [] -> True | x :: rest -> test x and all test rest }

-- | Whether some element does.
def rec any test xs = case xs of { [] -> False | x :: rest -> test x or any test rest }

-- | Whether `x` is an element.
def contains x xs = any (\y. y == x) xs

-- The elements of `ys` that are less than `x`, and then what `next` makes of the others.
def rec _before x next ys = case ys of {
  | [] -> next []
  | y :: rest -> if _less y x then y :: _before x next rest else next ys }

def rec _merge xs ys = case xs of {
  | [] -> ys
  | x :: rest -> _before x (\later. x :: _merge rest later) ys }

-- The runs are the digits of a binary counter: each is empty, or twice as long as the one before.
def rec _carry run runs = case runs of {
  | [] -> [run]
  | [] :: longer -> run :: longer
  | earlier :: longer -> [] :: _carry (_merge earlier run) longer }

-- | The elements in ascending order.
def sort xs = fold (\later earlier. _merge earlier later) [] (fold (\runs x. _carry [x] runs) [] xs)

def _range first last =
  if last < first then []
  else first :: snd (iter (last - first) (\(n, later). (n - 1, n :: later)) (last, []))

-- # Making a `Dist`

-- | The one outcome `x`, with weight one.
def return x = {x: ()}

-- | `True` with chance `p`, from 0 to 1. A side of weight zero is left out.
def flip p = _flip p

-- | Each of n elements with weight 1/n, and `{}` for `[]`.
def uniform xs =
  let n = length xs in if n == 0 then {} else let w = 1 / n in _collect (map (\x. (x, w)) xs)

-- | Each element with weight one.
def choose xs = _collect (map (\x. (x, ())) xs)

-- | The outcomes of a weighted value that holds no pair, such as `0.3 * Sun || 0.7 * Rain`.
def spread v = _spread v

-- | `do { x <- d; f x }`, but `x` is in no trail.
def bind d f = do { x <- d; f x }

-- # Conditions

-- | Keeps the runs in which `b` holds.
def observe b = if b then return () else {}

-- | Scales the run by `w`.
def weigh w = {(): w}

-- | Draws from `d`, and observes that it gave `x`.
def yields d x = _yields d x

-- # Loops

-- | Threads a state through the list: each step draws the next state from `f state x`.
def steps f start xs = fold (\states x. do { state <- states; f state x }) (return start) xs

-- | Runs the statement `f x` for each element.
def for xs f = fold (\earlier x. do { _ <- earlier; _statement (f x) }) (return ()) xs

-- | `n` independent draws from `d`, as a list.
def repeat n d = iter n (\later. do { x <- d; xs <- later; return (x :: xs) }) (return [])

-- # Reading a `Dist`

-- | The outcomes in ascending order, each with its weight.
def entries d = _entries d

-- | All the weights, combined by `||`.
def total d = _total d

-- | The weight of one outcome, or `zero` if it is absent.
def weightOf x d = _weightOf x d

-- | The sum of each outcome's weight times `f` of it, over the total.
def expect f d = fold (\sum (x, w). sum + w * f x) (0 : Top) (entries d) / _divisor d

-- The two signs are summed apart, since `prob` has no negative numbers.
-- | The expected outcome, over the total.
def mean (d : Dist Int) = expect (\n. max n 0 / 1) d - expect (\n. max (-n) 0 / 1) d

-- | The probability of each value of `f x`. Amplitudes count by their squared magnitudes.
def chances f d =
  let masses = _collect (map (\(x, w). (f x, _chance w)) (entries d)) in
  let whole = _divisor masses in
  map (\(y, w). (y, w / whole)) (entries masses)

-- | Each weight over the total. In `tropical` this subtracts, and amplitudes are divided by their norm.
def normalise d = _normalise d

-- | The outcomes whose weight is not `zero`.
def prune d = _prune d

-- | The weight that changes no sum: `[inf]` in `tropical`.
def zero = _zero

-- # Functions on weights
-- | These are for `real`, `prob`, `viterbi`, `tropical` and `complex`. `quantum` has `sqrt` and `conjugate`. A result outside the domain fails the run.

-- | The square root.
def sqrt w = _sqrt w

-- | e to the power `w`.
def exp w = _exp w

-- | The natural logarithm.
def log w = _log w

-- | The sine, of an angle in radians.
def sin w = _sin w

-- | The cosine.
def cos w = _cos w

-- | The complex conjugate.
def conjugate w = _conjugate w
