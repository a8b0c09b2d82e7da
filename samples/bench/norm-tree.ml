(* The size of the full Church tree of depth 20, normalised by evaluation. *)
type term = Var of int | Lam of term | App of term * term
type value = Level of int | Stuck of value * value | Closure of value list * term

let rec eval env = function
  | Var index -> List.nth env index
  | Lam body -> Closure (env, body)
  | App (f, a) -> apply (eval env f) (eval env a)

and apply f a = match f with Closure (env, body) -> eval (a :: env) body | _ -> Stuck (f, a)

let rec quote depth = function
  | Level level -> Var (depth - level - 1)
  | Stuck (f, a) -> App (quote depth f, quote depth a)
  | Closure _ as f -> Lam (quote (depth + 1) (apply f (Level depth)))

let rec size sofar = function
  | Var _ -> sofar + 1
  | Lam body -> size (sofar + 1) body
  | App (f, a) -> size (size (sofar + 1) f) a

let ( $ ) f a = App (f, a)
let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let leaf = Lam (Lam (Var 1))
let node = Lam (Lam (Lam (Lam (Var 0 $ (Var 3 $ Var 1 $ Var 0) $ (Var 2 $ Var 1 $ Var 0)))))
let main = iter 20 (fun t -> Lam (node $ Var 0 $ Var 0) $ t) leaf
let () = Printf.printf "%d\n" (size 0 (quote 0 (eval [] main)))
