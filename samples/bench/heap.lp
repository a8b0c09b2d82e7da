-- A priority queue: sorts 6 lists of 50,000 pseudo-random numbers through a pairing heap.
-- Prints: 637402505
import std
data Heap = Empty | Node (Int /\ List Heap)

def merge a b = case (a, b) of {
  | (Empty, _) -> b
  | (_, Empty) -> a
  | (Node(x, xs), Node(y, ys)) -> if x <= y then Node(x, b :: xs) else Node(y, a :: ys) }
def insert heap x = merge Node(x, []) heap
def rec mergePairs heaps = case heaps of {
  | [] -> Empty
  | [heap] -> heap
  | a :: b :: rest -> merge (merge a b) (mergePairs rest) }

def pop (heap, taken) = case heap of {
  | Empty -> (heap, taken)
  | Node(x, children) -> (mergePairs children, x :: taken) }
def heapSort xs = reverse (snd (iter (length xs) pop (fold insert Empty xs, [])))

def next seed = seed * 48271 % 2147483647
def numbers seed = snd (iter 50000 (\(s, xs). (next s, s % 1000000 :: xs)) (seed, []))
def digest start xs = fold (\hash x. (hash * 31 + x) % 1000000007) start xs
def main = fold (\hash seed. digest hash (heapSort (numbers seed))) 0 [1..6]
