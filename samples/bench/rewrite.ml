(* Differentiates a product of 13 factors five times, and evaluates the result. *)
type term = Zero | One | X | Sum of term * term | Product of term * term

let modulus = 1000003
let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let rec derive = function
  | X -> One
  | Sum (a, b) -> Sum (derive a, derive b)
  | Product (a, b) -> Sum (Product (derive a, b), Product (a, derive b))
  | Zero | One -> Zero

let rec at3 = function
  | Zero -> 0
  | One -> 1
  | X -> 3
  | Sum (a, b) -> (at3 a + at3 b) mod modulus
  | Product (a, b) -> at3 a * at3 b mod modulus

let polynomial = iter 12 (fun term -> Product (term, Sum (X, One))) X
let () = Printf.printf "%d\n" (at3 (iter 5 derive polynomial))
