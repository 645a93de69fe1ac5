module

public import Proofs.Instances
public import Proofs.Toolkit.Files
public import Proofs.Toolkit.Tactic

/-! All that a proof about one's own policies needs. `examples/library/Library.lean` shows its use. -/
