-- A topic of `std`.

-- # Lists

-- | `f` of each element.
def rec map f xs = case xs of { [] -> [] | x :: rest -> f x :: map f rest }

-- | The elements that pass the test.
def rec filter test xs = case xs of {
  | [] -> []
  | x :: rest -> if test x then x :: filter test rest else filter test rest }

-- | Goes from the left: `fold f a [x, y]` is `f (f a x) y`.
def rec fold f start xs = case xs of { [] -> start | x :: rest -> fold f (f start x) rest }

-- | Every state of a `fold`, with `start` first.
def rec scan f start xs = start :: case xs of { [] -> [] | x :: rest -> scan f (f start x) rest }

-- | How many elements there are.
def length xs : Int = fold (\n _. n + 1) 0 xs

-- | How many elements pass the test.
def count test xs : Int = fold (\n x. if test x then n + 1 else n) 0 xs

-- | One list, and then the other.
def rec append xs ys = case xs of { [] -> ys | x :: rest -> x :: append rest ys }

-- | The lists, one after another.
def rec concat lists = case lists of { [] -> [] | xs :: rest -> append xs (concat rest) }

-- | The elements from last to first.
def reverse xs = fold (\earlier x. x :: earlier) [] xs

-- | `x`, `n` times over.
def replicate n x = iter n (\xs. x :: xs) []

-- | Elements paired by position, as far as both lists go.
def rec zip xs ys = case (xs, ys) of { (x :: xr, y :: yr) -> (x, y) :: zip xr yr | _ -> [] }

def rec _numbered (first : Int) xs = case xs of {
  | [] -> []
  | x :: rest -> (first, x) :: _numbered (first + 1) rest }

-- | Each element after its position, counted from 0.
def enumerate xs = _numbered 0 xs

-- | The first `n` elements, or all that there are.
def rec take (n : Int) xs =
  if n <= 0 then [] else case xs of { [] -> [] | x :: rest -> x :: take (n - 1) rest }

-- | What is left after the first `n`.
def rec drop (n : Int) xs =
  if n <= 0 then xs else case xs of { [] -> [] | _ :: rest -> drop (n - 1) rest }

-- | The element at a position, counted from 0. For many look-ups, make an `array`.
def nth (n : Int) xs = if n < 0 then None else case drop n xs of { [] -> None | x :: _ -> Some x }

-- | Whether every element passes the test.
def rec all test xs = case xs of { [] -> True | x :: rest -> test x and all test rest }

-- | Whether some element does.
def rec any test xs = case xs of { [] -> False | x :: rest -> test x or any test rest }

-- | Whether `x` is an element.
def contains x xs = any (\y. y == x) xs

def _range (first : Int) (last : Int) =
  if last < first then []
  else first :: snd (iter (last - first) (\(n, later). (n - 1, n :: later)) (last, []))

-- # Order

def _best beats key xs = case xs of {
  | [] -> None
  | first :: rest ->
      let better (top, best) x =
        let score = key x in if beats score top then (score, x) else (top, best) in
      Some (snd (fold better (key first, first) rest)) }

-- | The first element with the least key.
def minimumBy key xs = _best (\a b. a < b) key xs

-- | The first element with the greatest key.
def maximumBy key xs = _best (\a b. a > b) key xs

-- | The least element.
def minimum xs = minimumBy (\x. x) xs

-- | The greatest element.
def maximum xs = maximumBy (\x. x) xs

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

-- | The elements in the order of their keys. Those with equal keys keep their order.
def sortBy key xs =
  _values (_fromPairs (map (\(position, x). ((key x, position), x)) (enumerate xs)))

-- | The first of each set of equal elements, in their order.
def unique xs =
  let firsts = _fromPairs (reverse (map (\(position, x). (x, position)) (enumerate xs))) in
  _values (_fromPairs (zip (_values firsts) (_keys firsts)))
