(* Two million steps of a six-state chain. *)
type belief = { a : float; b : float; c : float; d : float; e : float; f : float }

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let step { a; b; c; d; e; f } =
  { a = (0.5 *. a) +. (0.125 *. b) +. (0.75 *. d) +. (0.375 *. f);
    b = (0.25 *. a) +. (0.25 *. c) +. (0.375 *. f);
    c = (0.5 *. b) +. (0.25 *. c) +. (0.5 *. e);
    d = (0.375 *. b) +. (0.25 *. e);
    e = (0.5 *. c) +. (0.125 *. d) +. (0.25 *. f);
    f = (0.25 *. a) +. (0.125 *. d) +. (0.25 *. e) }

let () =
  let { a; b; c; d; e; f } = iter 2000000 step { a = 1.; b = 0.; c = 0.; d = 0.; e = 0.; f = 0. } in
  Printf.printf "A(%.17g) || B(%.17g) || C(%.17g) || D(%.17g) || E(%.17g) || F(%.17g)\n" a b c d e f
