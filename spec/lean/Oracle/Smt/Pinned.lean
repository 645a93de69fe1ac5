module

public import Oracle.Smt.Term

/-! The test of the printer: with the symbols pinned, each printed term must have its meaning. -/

public section

namespace Oracle.Smt

open Cedar Cedar.Symbolic

variable (schema : Schema) (env : Environment) (I : Interpretation)

/-- The equations that give the subterms their meanings, each once. -/
abbrev Pinning := StateT (Std.HashSet String) Print

/-- Says that the term has the value. That is asserted of a symbol, and claimed of all else. -/
def equate (isSymbol : Bool) (printed : Printed) (v : Value) : Pinning (Printed × Value) := do
  let text ← match printed.kind with
    | .of type => pure (← literal schema v type).text
    | .wide => pure (vector 128 (integer v).toNat)
  let equation := s!"(= {printed.text} {text})"
  if isSymbol then discard <| declare "pin" equation fun _ => s!"(assert {equation})"
  else modify (·.insert equation)
  return (printed, v)

def pin : Term → Pinning (Printed × Value)
  | .lit v type => return (← literal schema v type, v)
  | .var v => do equate schema (v != .action) (← constant schema env v) (v.value I.request)
  | .unary op a => do
    let (a, x) ← pin a
    equate schema (op matches .stored | .attrs | .ancestors _ _) (← unary schema op a) (op.meaning I x)
  | .binary op a b => do
    let ((a, x), (b, y)) := (← pin a, ← pin b)
    equate schema (op matches .hasTag | .tag) (← binary schema op a b) (op.meaning I x y)
  | .ite test yes no => do
    let ((test, x), (yes, y), (no, z)) := (← pin test, ← pin yes, ← pin no)
    equate schema false (← conditional schema test yes no) (if truth x then y else z)

/--
Two scripts, and the number of claims in them. In the first every subterm has its meaning, so it must
be satisfiable. In the second some subterm has another value, so it must not be.
-/
def pinned (terms : List Term) : Except Failure (String × String × Nat) := do
  let ((_, claims), script) ← StateT.run (StateT.run (terms.forM (discard <| pin schema env I ·)) ∅) {}
  let all := call "and" ("true" :: "true" :: claims.toList)
  let asserting (formula : String) := Print.script (set script *> command s!"(assert {formula})")
  return (← asserting all, ← asserting s!"(not {all})", claims.size)

end Oracle.Smt
