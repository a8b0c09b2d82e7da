(* Grover search on 13 qubits. A register is a qubit's two halves, nested, and either may be absent. *)
type register = Amplitude of Complex.t | Left of register | Right of register | Both of register * register

let rec iter n f x = if n <= 0 then x else iter (n - 1) f (f x)
let real re = { Complex.re; im = 0. }

let rec scale s = function
  | Amplitude z -> Amplitude (Complex.mul s z)
  | Left a -> Left (scale s a)
  | Right b -> Right (scale s b)
  | Both (a, b) -> Both (scale s a, scale s b)

let rec plus p q =
  match (p, q) with
  | Amplitude y, Amplitude z -> Amplitude (Complex.add y z)
  | Both (a, b), Both (c, d) -> Both (plus a c, plus b d)
  | Left a, Left c -> Left (plus a c)
  | Right b, Right d -> Right (plus b d)
  | Left a, Right b | Right b, Left a -> Both (a, b)
  | Left a, Both (c, d) | Both (a, d), Left c -> Both (plus a c, d)
  | Right b, Both (c, d) | Both (c, b), Right d -> Both (c, plus b d)
  | Amplitude _, _ | _, Amplitude _ -> invalid_arg "plus"

let minus_one = real (-1.)
let root_half = real (1. /. sqrt 2.)
let negate q = scale minus_one q

let h q =
  scale root_half
    (match q with
    | Left a -> Both (a, a)
    | Right b -> Both (b, negate b)
    | Both (a, b) -> Both (plus a b, plus a (negate b))
    | Amplitude _ -> invalid_arg "h")

let halves f g = function
  | Left a -> Left (f a)
  | Right b -> Right (g b)
  | Both (a, b) -> Both (f a, g b)
  | Amplitude _ -> invalid_arg "halves"

let layer rest q = h (halves rest rest q)
let on bit gate = if bit = 0 then halves gate Fun.id else halves Fun.id gate

let read bit rest q =
  match (bit, q) with
  | 0, (Left half | Both (half, _)) | 1, (Right half | Both (_, half)) -> rest half
  | _ -> Complex.zero

let marked = [ 1; 0; 1; 1; 0; 0; 1; 1; 1; 0; 1; 0; 1 ]
let hadamards = iter 13 layer Fun.id
let oracle = List.fold_right on marked negate
let reflect = iter 13 (on 0) negate
let amplitude = List.fold_right read marked (function Amplitude z -> z | _ -> invalid_arg "amplitude")
let zero = iter 13 (fun q -> Left q) (Amplitude Complex.one)
let round q = negate (hadamards (reflect (hadamards (oracle q))))
let () = Printf.printf "%.17g\n" (amplitude (iter 71 round (hadamards zero))).re
