-- Many small steps: where a robot is on a ring of 30 cells, after 100,000 noisy readings.
-- Prints: 0.03046903490426582
scalars prob
import std
def readings =
  snd (iter 100000 (\(s, xs). let t = (s * 75 + 74) % 65537 in (t, t % 4 :: xs)) (1, []))
def move cell reading = do {
  stride <- {-1: 0.2, 0: 0.3, 1: 0.5};
  let next = (cell + stride) % 30;
  weigh (if next * next % 7 % 4 == reading then 0.7 else 0.1);
  return next }
def main = weightOf 0 (normalise (steps move 0 readings))
