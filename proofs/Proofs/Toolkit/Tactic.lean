module

public import Proofs.Toolkit.Lemmas
public meta import Cedar.Extension
public meta import Lean.Elab.BuiltinEvalCommand
public meta import Lean.Elab.Deriving.ToExpr
public meta import Lean.Meta.Tactic.Simp.Simproc

/-! The tactic `cedar`, and the parts of its simp set that compute. -/

public meta section

namespace Cedar

open Lean Meta

-- Each operator's equations, but for its last, which is an error. Unfolding it on an unknown operand would fill the goal.
run_meta do
  let some set ← getSimpExtension? `cedar | throwError "the simp set is missing"
  for operator in [``UnaryOp.apply, ``BinaryOp.apply, ``ExtFun.apply, ``Value.hasAttr, ``Value.getAttr] do
    for equation in ((← getEqnsFor? operator).getD #[]).pop do
      addSimpTheorem set equation (post := true) (inv := false) .global (eval_prio default)

deriving instance ToExpr for IPVersion
deriving instance ToExpr for IPAddr

/-- Rewrites a parser on a literal to its result. Compiled code finds that, and the kernel checks it. -/
def parseLiteral {α : Type} [ToExpr α] (parse : String → Option α) (e : Lean.Expr) : SimpM Simp.Step := do
  let .lit (.strVal text) := e.appArg! | return .continue
  let result := toExpr (parse text)
  return .done { expr := result, proof? := ← mkExpectedTypeHint (← mkEqRefl result) (← mkEq e result) }

simproc [cedar] parseDecimal (Decimal.parse _) := parseLiteral Decimal.parse
simproc [cedar] parseIP (IPAddr.parse _) := parseLiteral IPAddr.parse
simproc [cedar] parseDatetime (Datetime.parse _) := parseLiteral Datetime.parse
simproc [cedar] parseDuration (Duration.parse _) := parseLiteral Duration.parse

open Parser.Tactic in
/--
Proves a claim about policies that are written out. It rewrites the goal and the hypotheses with the simp set
`cedar` and with any lemmas that are listed, and gives what is left to `grind`.
-/
syntax "cedar" (" [" (simpErase <|> simpLemma),* "]")? : tactic

macro_rules | `(tactic| cedar $[[$more,*]]?) => do
  let more := (more.map (·.getElems)).getD #[]
  `(tactic| simp_all [$(mkIdent `cedar):term, -List.lookup_eq_none_iff, $more,*] <;> grind)

end Cedar
