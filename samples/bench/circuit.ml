(* Four layers of rotations and controlled NOTs on 16 qubits, with the amplitudes in a hash table. *)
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

let bind dist f =
  let result = Table.create (Table.length dist) in
  Table.iter (fun x cell -> List.iter (fun (y, w) -> add result y (cell.weight *. w)) (f x)) dist;
  result

let has mask n = n / mask mod 2 = 1
let toggle mask n = if has mask n then n - mask else n + mask
let rotate mask n = [ (n, 0.6); (toggle mask n, if has mask n then -0.8 else 0.8) ]
let cnot control target n = [ ((if has control n then toggle target n else n), 1.) ]
let masks = List.init 16 (fun k -> 1 lsl k)
let gates state mask = bind (bind state (rotate mask)) (cnot mask (2 * mask mod 65535))

let () =
  let start = Table.create 1 in
  add start 0 1.;
  let final = iter 4 (fun state -> List.fold_left gates state masks) start in
  Printf.printf "%.17g\n" (Table.find final 12345).weight
