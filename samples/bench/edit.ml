(* The edit distance of two sequences of 1,200 letters, by recursion with a memo table. *)
module Table = Hashtbl.Make (struct
  type t = int

  let equal (a : int) b = a = b
  let hash n = n
end)

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let min (a : float) b = if a <= b then a else b
let size = 1200

let letters seed =
  let draw (s, xs) =
    let t = ((s * 75) + 74) mod 65537 in
    (t, (t mod 4) :: xs)
  in
  snd (iter size draw (seed, []))

let memo = Table.create 1024

(* The positions i and j stand for the suffixes xs and ys in the table. *)
let rec align i (xs : int list) j ys =
  let key = (i * (size + 1)) + j in
  match Table.find_opt memo key with
  | Some cost -> cost
  | None ->
      let cost =
        match (xs, ys) with
        | [], [] -> 0.
        | _ :: xr, [] -> 1. +. align (i + 1) xr j ys
        | [], _ :: yr -> 1. +. align i xs (j + 1) yr
        | x :: xr, y :: yr ->
            let delete = 1. +. align (i + 1) xr j ys in
            let insert = 1. +. align i xs (j + 1) yr in
            let replace = (if x = y then 0. else 1.) +. align (i + 1) xr (j + 1) yr in
            min (min delete insert) replace
      in
      Table.add memo key cost;
      cost

let () = Printf.printf "%.17g\n" (align 0 (letters 1) 0 (letters 2))
