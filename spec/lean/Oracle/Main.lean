module

import Lean.Data.Json.Parser
import Lean.Data.Json.Printer
import Oracle.Answer

/-!
The oracle: a process that answers each query with one line, until its input ends. A query is JSON,
after a line that gives its length in bytes, since `getLine` is slow: it takes a byte at a time.

Its first line is `{"forms": [names…]}`. Each other is `{"n": N, "answer": …, "nanoseconds": T}`,
where `N` counts the queries from 1 and `T` is the time that this one took.
-/

open Lean (Json)

public def main : IO Unit := do
  let input ← IO.getStdin
  let output ← IO.getStdout
  -- After a panic Lean goes on with a default value. Its message, among the answers, spoils them.
  let errors ← IO.setStderr output
  let send (line : String) : IO Unit := do
    output.putStr (line.push '\n')
    output.flush
  send (Json.mkObj [("forms", .arr (Oracle.namedForms.map (.str ·.1)))]).compress
  let mut n := 0
  repeat
    let header ← input.getLine
    if header.isEmpty then break
    n := n + 1
    let start ← IO.monoNanosNow
    let line := String.fromUTF8! (← input.read header.trimAscii.toString.toNat!.toUSize)
    -- `lazyPure` keeps the compiler from moving the work out from between the two clock readings.
    match ← IO.lazyPure fun _ => (Json.parse line).map (Oracle.answer · |>.compress) with
    | .ok answer =>
      send s!"\{\"n\":{n},\"answer\":{answer},\"nanoseconds\":{(← IO.monoNanosNow) - start}}"
    | .error message =>
      errors.putStrLn s!"query {n} is not JSON: {message}"
      IO.Process.exit 1
  -- Lean from npm makes garbage of a status that is returned.
  IO.Process.exit 0
