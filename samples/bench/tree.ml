(* Counts 250,000 pseudo-random keys in an AVL tree, and looks up as many. *)
type 'v tree = Leaf | Node of 'v tree * int * 'v * 'v tree * int

let max (a : int) b = if a <= b then b else a
let height = function Leaf -> 0 | Node (_, _, _, _, h) -> h
let node left key value right = Node (left, key, value, right, 1 + max (height left) (height right))

let rotate_right = function
  | Node (Node (a, k, v, b, _), key, value, c, _) -> node a k v (node b key value c)
  | tree -> tree

let rotate_left = function
  | Node (a, key, value, Node (b, k, v, c, _), _) -> node (node a key value b) k v c
  | tree -> tree

let skew = function Leaf -> 0 | Node (left, _, _, right, _) -> height left - height right

let balance left key value right =
  let lean = height left - height right in
  if lean > 1 then rotate_right (node (if skew left < 0 then rotate_left left else left) key value right)
  else if lean < -1 then rotate_left (node left key value (if skew right > 0 then rotate_right right else right))
  else node left key value right

let rec insert key value = function
  | Leaf -> Node (Leaf, key, value, Leaf, 1)
  | Node (left, k, v, right, h) ->
      if key < k then balance (insert key value left) k v right
      else if key > k then balance left k v (insert key value right)
      else Node (left, key, value, right, h)

let rec find key = function
  | Leaf -> None
  | Node (left, k, v, right, _) -> if key < k then find key left else if key > k then find key right else Some v

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let next seed = seed * 48271 mod 2147483647
let count key tree = Option.value (find key tree) ~default:0

let tally (seed, tree) =
  let key = seed mod 50000 in
  (next seed, insert key (count key tree + 1) tree)

let () =
  let seed, tree = iter 250000 tally (1, Leaf) in
  let _, found = iter 250000 (fun (s, found) -> (next s, found + count (s mod 60000) tree)) (seed, 0) in
  Printf.printf "%d\n" found
