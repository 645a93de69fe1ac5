module

public import Cedar.Authorizer
public import Cedar.Slice
public import Cedar.Template

/-! The model of Cedar. Start reading at `Cedar.Evaluator` and `Cedar.Authorizer`. -/
