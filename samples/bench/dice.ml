(* The generating polynomial of the sum of 1,200 dice, as a weighted unary number, evaluated at 2. *)
type nat = Z of int | S of nat | Both of int * nat

let modulus = 1000000007
let ( +% ) a b = (a + b) mod modulus
let ( *% ) a b = a * b mod modulus
let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let rec scale s = function
  | Z w -> Z (s *% w)
  | S k -> S (scale s k)
  | Both (w, k) -> Both (s *% w, scale s k)

let rec plus m n =
  match (m, n) with
  | Z v, Z w -> Z (v +% w)
  | Z w, S k | S k, Z w -> Both (w, k)
  | S j, S k -> S (plus j k)
  | Z v, Both (w, k) | Both (v, k), Z w -> Both (v +% w, k)
  | S j, Both (w, k) | Both (w, j), S k -> Both (w, plus j k)
  | Both (v, j), Both (w, k) -> Both (v +% w, plus j k)

let rec add m n =
  match m with
  | Z w -> scale w n
  | S k -> S (add k n)
  | Both (w, k) -> plus (scale w n) (S (add k n))

let die = S (Both (1, Both (2, Both (3, Both (4, Both (5, Z 6))))))
let rec at2 = function Z w -> w | S k -> 2 *% at2 k | Both (w, k) -> w +% (2 *% at2 k)
let () = Printf.printf "%d\n" (at2 (iter 1200 (add die) (Z 1)))
