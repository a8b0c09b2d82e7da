(* 22 dependent coins and the parity of their heads, enumerated through continuations. *)
type nat = Z | S of nat
type coin = { t : float; f : float }

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let scale s c = { t = s *. c.t; f = s *. c.f }
let plus a b = { t = a.t +. b.t; f = a.f +. b.f }
let return b = if b then { t = 1.; f = 0. } else { t = 0.; f = 1. }
let bind coin next = plus (scale coin.t (next true)) (scale coin.f (next false))
let xor a b = if a then not b else b
let after coin = if coin then { t = 0.75; f = 0.25 } else { t = 0.125; f = 0.875 }

let rec toss count last parity =
  match count with
  | Z -> return parity
  | S fewer -> bind (after last) (fun coin -> toss fewer coin (xor coin parity))

let () =
  let { t; f } = toss (iter 22 (fun n -> S n) Z) true false in
  Printf.printf "T(%.17g) || F(%.17g)\n" t f
