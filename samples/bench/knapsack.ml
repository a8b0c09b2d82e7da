(* The best load of a knapsack of capacity 2,000, from 14,000 items, by rows that are lists. *)
let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let max (a : int) b = if a <= b then b else a
let rec zip xs ys = match (xs, ys) with x :: xr, y :: yr -> (x, y) :: zip xr yr | _ -> []
let rec take n = function x :: rest when n > 0 -> x :: take (n - 1) rest | _ -> []
let rec drop n = function _ :: rest when n > 0 -> drop (n - 1) rest | xs -> xs
let capacity = 2000
let next seed = seed * 48271 mod 2147483647

let draw (seed, items) =
  let other = next seed in
  (next other, (1 + (seed mod 100), 1 + (other mod 1000)) :: items)

let items = snd (iter 14000 draw (1, []))

let consider row (weight, value) =
  let better = List.map (fun (without, rest) -> max without (rest + value)) (zip (drop weight row) row) in
  take weight row @ better

let () =
  let row = List.fold_left consider (List.init (capacity + 1) (fun _ -> 0)) items in
  Printf.printf "%d\n" (List.fold_left max 0 row)
