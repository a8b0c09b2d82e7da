(* The 11th power of a language with min-plus weights, as a trie, scored word by word. *)
type trie = Absent | Node of { stop : float option; a : trie; b : trie; c : trie }

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let min (x : float) y = if x <= y then x else y

let rec scale s = function
  | Absent -> Absent
  | Node { stop; a; b; c } ->
      let stop = match stop with None -> None | Some w -> Some (s +. w) in
      Node { stop; a = scale s a; b = scale s b; c = scale s c }

let rec plus u v =
  match (u, v) with
  | Absent, t | t, Absent -> t
  | Node u, Node v ->
      let stop = match (u.stop, v.stop) with None, w | w, None -> w | Some x, Some y -> Some (min x y) in
      Node { stop; a = plus u.a v.a; b = plus u.b v.b; c = plus u.c v.c }

let branch a b c = match (a, b, c) with Absent, Absent, Absent -> Absent | _ -> Node { stop = None; a; b; c }

let rec append u v =
  match u with
  | Absent -> Absent
  | Node { stop; a; b; c } -> (
      let longer = branch (append a v) (append b v) (append c v) in
      match stop with None -> longer | Some w -> plus (scale w v) longer)

let rec score = function
  | Absent -> infinity
  | Node { stop; a; b; c } ->
      min (Option.value stop ~default:infinity) (min (3. +. score a) (min (2. +. score b) (4. +. score c)))

let ending w = Node { stop = Some w; a = Absent; b = Absent; c = Absent }
let letter = branch (ending 1.) (ending 5.) (plus (branch (ending 2.) Absent Absent) (ending 0.5))
let () = Printf.printf "%.17g\n" (score (iter 11 (append letter) (ending 0.)))
