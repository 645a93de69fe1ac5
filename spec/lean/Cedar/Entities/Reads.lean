module

public import Cedar.Evaluator

/-! Which entities an evaluation looks up in the store. -/

@[expose] public section

namespace Cedar

/-- The parts of an entity that an operator can read. -/
inductive Part where
  | attrs | tags | ancestors
  deriving DecidableEq

/-- Whether the operator reads the entity on its left. None reads the one on its right. -/
def BinaryOp.readsEntity : BinaryOp → Bool
  | .mem | .hasTag | .getTag => true
  | _ => false

/-- The entity that is read when the value is. A record needs none. -/
def Value.subject : Value → List EntityUID
  | .entity uid => [uid]
  | _ => []

/-- What is read after a result. An error ends the evaluation. -/
def readsAfter (result : Result α) (next : α → List EntityUID) : List EntityUID :=
  match result with
  | .ok a => next a
  | .error _ => []

mutual

/-- The entities that `evaluate` reads, in order. -/
def reads (request : Request) (store : Store) : Expr → List EntityUID
  | .lit _ | .var _ => []
  | .ite test yes no =>
    reads request store test ++ readsAfter (evaluate request store test) fun v =>
      readsAfter v.asBool fun b => if b then reads request store yes else reads request store no
  | .and left right =>
    reads request store left ++ readsAfter (evaluate request store left) fun v =>
      readsAfter v.asBool fun b => if b then reads request store right else []
  | .or left right =>
    reads request store left ++ readsAfter (evaluate request store left) fun v =>
      readsAfter v.asBool fun b => if b then [] else reads request store right
  | .unary _ operand => reads request store operand
  | .binary op left right =>
    reads request store left ++ readsAfter (evaluate request store left) fun a =>
      reads request store right ++ readsAfter (evaluate request store right) fun _ =>
        if op.readsEntity then a.subject else []
  | .hasAttr target _ | .getAttr target _ =>
    reads request store target ++ readsAfter (evaluate request store target) Value.subject
  | .set elements | .call _ elements => readsAll request store elements
  | .record fields => readsFields request store fields

def readsAll (request : Request) (store : Store) : List Expr → List EntityUID
  | [] => []
  | e :: rest =>
    reads request store e ++ readsAfter (evaluate request store e) fun _ => readsAll request store rest

def readsFields (request : Request) (store : Store) : List (String × Expr) → List EntityUID
  | [] => []
  | (_, e) :: rest =>
    reads request store e ++ readsAfter (evaluate request store e) fun _ => readsFields request store rest

end

mutual

/-- How many operators in the expression can read an entity. -/
def Expr.readCount : Expr → Nat
  | .lit _ | .var _ => 0
  | .ite a b c => a.readCount + b.readCount + c.readCount
  | .and a b | .or a b => a.readCount + b.readCount
  | .unary _ a => a.readCount
  | .binary op a b => a.readCount + (b.readCount + if op.readsEntity then 1 else 0)
  | .hasAttr a _ | .getAttr a _ => a.readCount + 1
  | .set elements | .call _ elements => Expr.readCountAll elements
  | .record fields => Expr.readCountFields fields

def Expr.readCountAll : List Expr → Nat
  | [] => 0
  | e :: rest => e.readCount + Expr.readCountAll rest

def Expr.readCountFields : List (String × Expr) → Nat
  | [] => 0
  | (_, e) :: rest => e.readCount + Expr.readCountFields rest

end

end Cedar
