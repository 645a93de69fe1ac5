module

public import Cedar.Authorizer
public import Cedar.Index
public import Cedar.Slice
public import Cedar.Validation.Conformance
public import Cedar.Validation.Validator

/-! The model of Cedar. Start reading at `Cedar.Evaluator` and `Cedar.Authorizer`. -/
