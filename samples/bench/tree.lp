-- A search tree as a map: counts 250,000 pseudo-random keys in an AVL tree, and looks up as many.
-- Prints: 1040389
import std
data Tree V = Leaf | Node (Tree V /\ Int /\ V /\ Tree V /\ Int)

def height tree = case tree of { Leaf -> 0 | Node(_, _, _, _, h) -> h }
def node left key value right = Node(left, key, value, right, 1 + max (height left) (height right))

def rotateRight tree = case tree of {
  | Node(Node(a, k, v, b, _), key, value, c, _) -> node a k v (node b key value c)
  | _ -> tree }
def rotateLeft tree = case tree of {
  | Node(a, key, value, Node(b, k, v, c, _), _) -> node (node a key value b) k v c
  | _ -> tree }
def skew tree = case tree of {
  | Leaf -> 0
  | Node(left, _, _, right, _) -> height left - height right }

def balance left key value right =
  let lean = height left - height right in
  if lean > 1 then
    rotateRight (node (if skew left < 0 then rotateLeft left else left) key value right)
  else if lean < -1 then
    rotateLeft (node left key value (if skew right > 0 then rotateRight right else right))
  else node left key value right

def rec insert key value tree = case tree of {
  | Leaf -> Node(Leaf, key, value, Leaf, 1)
  | Node(left, k, v, right, h) ->
      if key < k then balance (insert key value left) k v right
      else if key > k then balance left k v (insert key value right)
      else Node(left, key, value, right, h) }

def rec find key tree = case tree of {
  | Leaf -> None
  | Node(left, k, v, right, _) ->
      if key < k then find key left else if key > k then find key right else Some v }

def next seed = seed * 48271 % 2147483647
def count key tree = orElse 0 (find key tree)
def tally (seed, tree) = let key = seed % 50000 in (next seed, insert key (count key tree + 1) tree)

def main =
  let (seed, tree) = iter 250000 tally (1, Leaf) in
  snd (iter 250000 (\(s, found). (next s, found + count (s % 60000) tree)) (seed, 0))
