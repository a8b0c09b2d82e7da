(* Insertion sort of 2,500 unary numbers. *)
type nat = Z | S of nat

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let rec leq m n = match (m, n) with Z, _ -> true | _, Z -> false | S a, S b -> leq a b
let rec insert x = function [] -> [ x ] | y :: ys as xs -> if leq x y then x :: xs else y :: insert x ys
let rec sort = function [] -> [] | y :: ys -> insert y (sort ys)
let rec drop n xs = match (n, xs) with S k, _ :: ys -> drop k ys | _ -> xs
let head = function [] -> Z | y :: _ -> y
let rec show = function Z -> "Z" | S k -> "S(" ^ show k ^ ")"
let unary n = iter n (fun k -> S k) Z
let top = unary 60
let next n = if leq top n then Z else S n
let numbers = iter 2500 (fun xs -> iter 23 next (head xs) :: xs) []
let () = print_endline (show (head (drop (unary 400) (sort numbers))))
