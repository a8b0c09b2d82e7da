(* The ways for 1,000 dice to make 3,500, with the sums in a hash table. *)
module Table = Hashtbl.Make (struct
  type t = int

  let equal (a : int) b = a = b
  let hash n = n
end)

let modulus = 1000000007
let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)

let add dist outcome weight =
  match Table.find_opt dist outcome with
  | Some cell -> cell := (!cell + weight) mod modulus
  | None -> Table.add dist outcome (ref weight)

let faces = List.init 6 (fun k -> (k + 1, 1))

let throw sums =
  let result = Table.create (Table.length sums) in
  let spread sofar ways = List.iter (fun (face, w) -> add result (sofar + face) (!ways * w mod modulus)) faces in
  Table.iter spread sums;
  result

let () =
  let start = Table.create 1 in
  add start 0 1;
  Printf.printf "%d\n" !(Table.find (iter 1000 throw start) 3500)
