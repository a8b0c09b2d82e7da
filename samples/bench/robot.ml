(* Where a robot is on a ring of 30 cells after 100,000 noisy readings, with the belief in a hash table. *)
module Table = Hashtbl.Make (struct
  type t = int

  let equal (a : int) b = a = b
  let hash n = n
end)

type cell = { mutable weight : float }

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let add dist outcome weight =
  match Table.find_opt dist outcome with
  | Some cell -> cell.weight <- cell.weight +. weight
  | None -> Table.add dist outcome { weight }

let normalise dist =
  let total = Table.fold (fun _ cell sum -> sum +. cell.weight) dist 0. in
  Table.iter (fun _ cell -> cell.weight <- cell.weight /. total) dist

let readings =
  let draw (s, xs) =
    let t = ((s * 75) + 74) mod 65537 in
    (t, (t mod 4) :: xs)
  in
  snd (iter 100000 draw (1, []))

let strides = [ (-1, 0.2); (0, 0.3); (1, 0.5) ]

(* Each step is normalised, since the weights would underflow a double. *)
let move belief reading =
  let result = Table.create (Table.length belief) in
  let leave place cell =
    List.iter
      (fun (stride, chance) ->
        let next = (place + stride + 30) mod 30 in
        let likelihood = if next * next mod 7 mod 4 = reading then 0.7 else 0.1 in
        add result next (cell.weight *. chance *. likelihood))
      strides
  in
  Table.iter leave belief;
  normalise result;
  result

let () =
  let start = Table.create 1 in
  add start 0 1.;
  Printf.printf "%.17g\n" (Table.find (List.fold_left move start readings) 0).weight
