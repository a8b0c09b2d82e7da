(* Fibonacci of 32 in a small expression language with environments and closures. *)
type op = Add | Subtract | Less

type expr =
  | Number of int
  | Var of char
  | Binary of op * expr * expr
  | If of expr * expr * expr
  | Let of char * expr * expr
  | Lambda of char * expr
  | Fix of char * char * expr
  | Apply of expr * expr

type value =
  | Integer of int
  | Truth of bool
  | Closure of char * expr * (char * value) list
  | Recursive of char * char * expr * (char * value) list
  | Wrong

let rec lookup (name : char) = function
  | [] -> Wrong
  | (key, value) :: rest -> if key = name then value else lookup name rest

let operate op a b =
  match (a, b) with
  | Integer m, Integer n -> (
      match op with Add -> Integer (m + n) | Subtract -> Integer (m - n) | Less -> Truth (m < n))
  | _ -> Wrong

let rec eval fuel env expr =
  if fuel = 0 then Wrong
  else
    let less = fuel - 1 in
    match expr with
    | Number n -> Integer n
    | Var name -> lookup name env
    | Binary (op, a, b) -> operate op (eval less env a) (eval less env b)
    | If (test, yes, no) -> (
        match eval less env test with Truth b -> eval less env (if b then yes else no) | _ -> Wrong)
    | Let (name, bound, body) -> eval less ((name, eval less env bound) :: env) body
    | Lambda (name, body) -> Closure (name, body, env)
    | Fix (self, name, body) -> Recursive (self, name, body, env)
    | Apply (f, a) -> (
        let callee = eval less env f in
        let argument = eval less env a in
        match callee with
        | Closure (name, body, saved) -> eval less ((name, argument) :: saved) body
        | Recursive (self, name, body, saved) -> eval less ((name, argument) :: (self, callee) :: saved) body
        | _ -> Wrong)

let plus = Lambda ('a', Lambda ('b', Binary (Add, Var 'a', Var 'b')))
let call k = Apply (Var 'f', Binary (Subtract, Var 'n', Number k))

let fibonacci =
  Fix ('f', 'n', If (Binary (Less, Var 'n', Number 2), Var 'n', Apply (Apply (Var 'p', call 1), call 2)))

let program = Let ('p', plus, Apply (fibonacci, Number 32))
let () = Printf.printf "%d\n" (match eval 1000 [] program with Integer n -> n | _ -> -1)
