(* The forward algorithm of a three-state hidden Markov model on 300,000 symbols. *)
type symbol = X | Y
type belief = { low : float; mid : float; high : float }

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let move { low; mid; high } =
  { low = (0.5 *. low) +. (0.25 *. mid) +. (0.125 *. high);
    mid = (0.375 *. low) +. (0.5 *. mid) +. (0.375 *. high);
    high = (0.125 *. low) +. (0.25 *. mid) +. (0.5 *. high) }

let observe symbol { low; mid; high } =
  match symbol with
  | X -> { low = 1.25 *. low; mid = 1.0056 *. mid; high = 0.75 *. high }
  | Y -> { low = 0.75 *. low; mid = 1.0056 *. mid; high = 1.25 *. high }

let rec forward symbols belief =
  match symbols with [] -> belief | symbol :: rest -> forward rest (observe symbol (move belief))

let () =
  let symbols = iter 100000 (fun rest -> X :: Y :: Y :: rest) [] in
  let { low; mid; high } = forward symbols { low = 1.; mid = 0.; high = 0. } in
  Printf.printf "Low(%.17g) || Mid(%.17g) || High(%.17g)\n" low mid high
