-- One graph, three questions: the domain decides what it means to combine routes. See Mohri,
-- "Semiring Frameworks and Algorithms for Shortest-Distance Problems" (2002).
--
--   lpc run samples/graph.lp                            the shortest distance to each town
--   lpc run samples/graph.lp --scalars bool             which towns can be reached
--   lpc run samples/graph.lp --scalars nat -e routes    the number of routes of at most five roads

scalars tropical
import std

data Town = Ash | Birch | Cedar | Dale | Elm | Fen

-- One-way roads, with their lengths.
def roads town = case town of {
  | Ash   -> {Birch: 4, Cedar: 1}
  | Birch -> {Dale: 1, Elm: 7}
  | Cedar -> {Birch: 2, Dale: 5}
  | Dale  -> {Elm: 3}
  | Elm   -> {Ash: 6}
  | Fen   -> {Elm: 2} }

-- Every route from Ash, round the cycles too.
def rec main = return Ash || do { town <- main; roads town }

-- There is no end to those, so counting them needs a bound.
def neighbours town = choose (map fst (entries (roads town)))
def routes = iter 5 (\shorter. return Ash || do { town <- shorter; neighbours town }) (return Ash)
