(* Value iteration, for one pair of scores at a time from the highest down. *)
let goal = 100
let table = Array.make (goal * goal * goal) 0.0
let at mine theirs turn = (((mine * goal) + theirs) * goal) + turn
let win mine theirs turn = if mine + turn >= goal then 1.0 else table.(at mine theirs turn)

(* Computes one player's turn again, and gives the greatest change. *)
let sweep mine theirs =
  let change = ref 0.0 in
  for turn = goal - mine - 1 downto 0 do
    let sum = ref (1.0 -. win theirs mine 0) in
    for d = 2 to 6 do
      sum := !sum +. win mine theirs (turn + d)
    done;
    let roll = !sum /. 6.0 in
    let value = if turn = 0 then roll else Float.max roll (1.0 -. win theirs (mine + turn) 0) in
    change := Float.max !change (Float.abs (value -. win mine theirs turn));
    table.(at mine theirs turn) <- value
  done;
  !change

let () =
  for high = goal - 1 downto 0 do
    for low = high downto 0 do
      while sweep high low +. sweep low high > 1e-13 do () done
    done
  done;
  Printf.printf "%.0f\n" (10000.0 *. win 0 0 0)
