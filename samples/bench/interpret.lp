-- An interpreter with environments and closures: Fibonacci of 32 in a small expression language.
-- Prints: 2178309
import std
data Op = Add | Subtract | Less
data Expr =
  | Number Int
  | Var Char
  | Binary (Op /\ Expr /\ Expr)
  | If (Expr /\ Expr /\ Expr)
  | Let (Char /\ Expr /\ Expr)
  | Lambda (Char /\ Expr)
  | Fix (Char /\ Char /\ Expr)
  | Apply (Expr /\ Expr)
data Value =
  | Integer Int
  | Truth Bool
  | Closure (Char /\ Expr /\ List (Char /\ Value))
  | Recursive (Char /\ Char /\ Expr /\ List (Char /\ Value))
  | Wrong

def rec lookup name env = case env of {
  | [] -> Wrong
  | (key, value) :: rest -> if key == name then value else lookup name rest }

def operate op a b = case (a, b) of {
  | (Integer m, Integer n) -> case op of {
      | Add      -> Integer (m + n)
      | Subtract -> Integer (m - n)
      | Less     -> Truth (m < n) }
  | _ -> Wrong }

-- Recursion is structural, so a unary number bounds the depth of evaluation.
data Fuel = Empty | More Fuel

def rec eval fuel env expr = case fuel of {
  | Empty -> Wrong
  | More less -> case expr of {
      | Number n -> Integer n
      | Var name -> lookup name env
      | Binary(op, a, b) -> operate op (eval less env a) (eval less env b)
      | If(test, yes, no) -> case eval less env test of {
          | Truth b -> eval less env (if b then yes else no)
          | _ -> Wrong }
      | Let(name, bound, body) -> eval less ((name, eval less env bound) :: env) body
      | Lambda(name, body) -> Closure(name, body, env)
      | Fix(self, name, body) -> Recursive(self, name, body, env)
      | Apply(f, a) ->
          let callee = eval less env f in
          let argument = eval less env a in
          case callee of {
            | Closure(name, body, saved) -> eval less ((name, argument) :: saved) body
            | Recursive(self, name, body, saved) ->
                eval less ((name, argument) :: (self, callee) :: saved) body
            | _ -> Wrong } } }

def plus = Lambda('a', Lambda('b', Binary(Add, Var 'a', Var 'b')))
def call k = Apply(Var 'f', Binary(Subtract, Var 'n', Number k))
def fibonacci = Fix(
  'f', 'n', If(Binary(Less, Var 'n', Number 2), Var 'n', Apply(Apply(Var 'p', call 1), call 2)))
def program = Let('p', plus, Apply(fibonacci, Number 32))
def main = case eval (iter 1000 More Empty) [] program of { Integer n -> n | _ -> -1 }
