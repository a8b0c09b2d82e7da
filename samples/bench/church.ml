(* 3^16 negations through Church numerals. *)
type truth = T | F

let negate = function T -> F | F -> T
let two f x = f (f x)
let three f x = f (f (f x))
let times m n f = m (n f)
let square n = times n n

let () =
  let answer = square (square (two three)) (two (two (two three)) negate) T in
  print_endline (match answer with T -> "T" | F -> "F")
