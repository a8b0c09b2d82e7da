(* A mixture of 2^22 composed maps, applied once. *)
type bit = { o : float; i : float }

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let scale s b = { o = s *. b.o; i = s *. b.i }
let plus a b = { o = a.o +. b.o; i = a.i +. b.i }
let noisy { o; i } = { o = (0.875 *. o) +. (0.25 *. i); i = (0.125 *. o) +. (0.75 *. i) }
let flip { o; i } = { o = i; i = o }
let grow f b = plus (scale 0.25 (f (noisy b))) (scale 0.75 (flip (f b)))

let () =
  let { o; i } = iter 22 grow Fun.id { o = 1.; i = 0. } in
  Printf.printf "O(%.17g) || I(%.17g)\n" o i
