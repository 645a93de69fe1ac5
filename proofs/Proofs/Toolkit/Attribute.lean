module

public meta import Lean.Meta.Tactic.Simp.RegisterCommand
public meta import Lean.Meta.Tactic.Simp.Attr

/-! An attribute must be declared in another module than the one that uses it. -/

-- Needs native Lean: it runs code when it is imported.

/-- Rewrites a claim about policies that are written out into one about the request and the store. -/
register_simp_attr cedar
