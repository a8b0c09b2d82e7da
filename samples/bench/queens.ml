(* The ways to place 11 queens, with unary numbers for columns. *)
type nat = Z | S of nat

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let rec equal m n = match (m, n) with Z, Z -> true | S a, S b -> equal a b | _ -> false
let rec distance m n = match (m, n) with Z, _ -> n | _, Z -> m | S a, S b -> distance a b

let rec safe queens column gap =
  match queens with
  | [] -> true
  | queen :: rest -> (
      match distance queen column with Z -> false | d -> (not (equal d gap)) && safe rest column (S gap))

let rec any n attempt = match n with Z -> 0 | S k -> attempt k + any k attempt
let size = iter 11 (fun n -> S n) Z

let rec place rows queens =
  match rows with
  | Z -> 1
  | S left -> any size (fun column -> if safe queens column (S Z) then place left (column :: queens) else 0)

let () = Printf.printf "%d\n" (place size [])
