-- A queue at one till, with room for `room` people. In each minute somebody comes with chance 3/10, and somebody is
-- served with chance 2/5. How long is the queue in the long run?
--
--   lpc run samples/queue.lp 3
--   lpc run samples/queue.lp -e 'mean (main 1000)' --scalars real

scalars rational
import std

def minute room waiting = do {
  comes <- flip 3/10;
  leaves <- flip 2/5;
  let after = if leaves then max 0 (waiting - 1) else waiting;
  return (if comes then min room (after + 1) else after) }

def main room = stationary (minute room) 0
