(* Sorts 6 lists of 50,000 pseudo-random numbers through a pairing heap. *)
type heap = Empty | Node of int * heap list

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let merge a b =
  match (a, b) with
  | Empty, _ -> b
  | _, Empty -> a
  | Node (x, xs), Node (y, ys) -> if x <= y then Node (x, b :: xs) else Node (y, a :: ys)

let insert heap x = merge (Node (x, [])) heap

let rec merge_pairs = function
  | [] -> Empty
  | [ heap ] -> heap
  | a :: b :: rest -> merge (merge a b) (merge_pairs rest)

let pop (heap, taken) =
  match heap with Empty -> (heap, taken) | Node (x, children) -> (merge_pairs children, x :: taken)

let heap_sort xs = List.rev (snd (iter (List.length xs) pop (List.fold_left insert Empty xs, [])))
let next seed = seed * 48271 mod 2147483647
let numbers seed = snd (iter 50000 (fun (s, xs) -> (next s, (s mod 1000000) :: xs)) (seed, []))
let digest start xs = List.fold_left (fun hash x -> ((hash * 31) + x) mod 1000000007) start xs

let () =
  let round hash seed = digest hash (heap_sort (numbers seed)) in
  Printf.printf "%d\n" (List.fold_left round 0 (List.init 6 succ))
