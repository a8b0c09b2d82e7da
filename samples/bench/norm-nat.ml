(* The size of the Church numeral five million, normalised by evaluation. *)
type term = Var of int | Lam of term | App of term * term
type value = Level of int | Stuck of value * value | Closure of value list * term

let rec eval env = function
  | Var index -> List.nth env index
  | Lam body -> Closure (env, body)
  | App (f, a) -> apply (eval env f) (eval env a)

and apply f a = match f with Closure (env, body) -> eval (a :: env) body | _ -> Stuck (f, a)

(* Arguments nest too deeply for the stack, so the functions that wait for them go in a list. *)
let rec quote depth waiting = function
  | Level level -> finish waiting (Var (depth - level - 1))
  | Stuck (f, a) -> quote depth (quote depth [] f :: waiting) a
  | Closure _ as f -> finish waiting (Lam (quote (depth + 1) [] (apply f (Level depth))))

and finish waiting term = List.fold_left (fun a f -> App (f, a)) term waiting

let rec size sofar = function
  | Var _ -> sofar + 1
  | Lam body -> size (sofar + 1) body
  | App (f, a) -> size (size (sofar + 1) f) a

let ( $ ) f a = App (f, a)
let two = Lam (Lam (Var 1 $ (Var 1 $ Var 0)))
let five = Lam (Lam (Var 1 $ (Var 1 $ (Var 1 $ (Var 1 $ (Var 1 $ Var 0))))))
let times = Lam (Lam (Lam (Lam (Var 3 $ (Var 2 $ Var 1) $ Var 0))))
let ten = times $ two $ five
let thousand = times $ ten $ (times $ ten $ ten)
let main = times $ five $ (times $ thousand $ thousand)
let () = Printf.printf "%d\n" (size 0 (quote 0 [] (eval [] main)))
