-- A topic of `std`.

-- # Maps
-- | `m ! k` is the value at a key, and fails the run if there is none.

-- | The elements, under their positions from 0.
def array xs = _array xs

-- | Each key with its value. Of equal keys, the last wins.
def fromPairs list = _fromPairs list

-- | `f` of each key.
def tabulate f list = _fromPairs (map (\key. (key, f key)) list)

-- | The elements that have each key, in their order.
def groupBy key xs =
  let add groups (k, x) = case groups of {
    | (other, members) :: rest ->
        if k == other then (k, x :: members) :: rest else (k, [x]) :: groups
    | [] -> [(k, [x])] } in
  _fromPairs (fold add [] (reverse (sortBy fst (map (\x. (key x, x)) xs))))

-- | The value at a key, if there is one.
def lookup key m = if _hasKey m key then Some (m ! key) else None

-- | How many keys there are.
def size m = _size m

-- | The keys in ascending order.
def keys m = _keys m

-- | The values, in the order of their keys.
def values m = _values m

-- | Each key with its value, in ascending order.
def pairs m = zip (keys m) (values m)

-- | `f` of each value, under the same key.
def mapValues f m = _fromPairs (zip (keys m) (map f (values m)))

-- | A copy with this value at the key. To add many, `fromPairs` or `groupBy` is quicker.
def insert key value m = _insert m (key, value)

-- | A copy without the key, if it was there.
def remove key m = _remove m key
