-- A topic of `std`.
--
-- The library's reference page is made from the comments that start with `-- #` and `-- |`.
-- A name that starts with `_` is a primitive, or a helper that is not exported.
-- Each declaration starts a line, and a definition is checked only once a program mentions it.

-- # Types
-- | `Int`, `Char`, `Bool`, `Dist A` and `Map K V` are built in.

-- | `[]` is `Nil`, and `x :: xs` is `Cons(x, xs)`.
data List A = Nil | Cons (A /\ List A)

-- | What `"abc"` is.
type String = List Char

-- | A value that may be missing.
data Option A = None | Some A

-- | A number of the domain. Types are printed with `Top`.
type Real = Top

-- # Plain values

-- | The other truth value.
def not b = if b then False else True

-- | The lesser of two values.
def min a b = if a <= b then a else b

-- | The greater of two values.
def max a b = if a <= b then b else a

-- | What the option holds, or else the default.
def orElse default option = case option of { None -> default | Some x -> x }
