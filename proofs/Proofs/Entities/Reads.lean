module

public import Proofs.Authorization
public import Proofs.Closure
public import Proofs.Entities.Definitions

/-! Evaluation depends on the store only through the entities that it reads. -/

-- Needs native Lean: it has not been ported to the npm build.

public section

namespace Cedar

variable {request : Request} {store other : Store} {loaded : List EntityUID}

theorem Value.hasAttr_congr {v : Value} (same : ∀ uid ∈ v.subject, other.Agrees store uid .attrs) :
    v.hasAttr other name = v.hasAttr store name := by
  cases v <;> try rfl
  next uid =>
    have same := same uid (by simp [subject])
    cases a : other.find? uid <;> cases b : store.find? uid <;> simp_all [Store.Agrees, hasAttr]

theorem Value.getAttr_congr {v : Value} (same : ∀ uid ∈ v.subject, other.Agrees store uid .attrs) :
    v.getAttr other name = v.getAttr store name := by
  cases v <;> try rfl
  next uid =>
    have same := same uid (by simp [subject])
    cases a : other.find? uid <;> cases b : store.find? uid <;> simp_all [Store.Agrees, getAttr, orError]

theorem mem_congr {a b : Value}
    (same : ∀ uid ∈ a.subject, b.groups.any (other.within uid) = b.groups.any (store.within uid)) :
    BinaryOp.apply other .mem a b = BinaryOp.apply store .mem a b := by
  cases a <;> try rfl
  next uid =>
    have same := same uid (by simp [Value.subject])
    cases b with
    | bool | long | string | record | ext => rfl
    | entity => simpa [BinaryOp.apply, Value.groups] using same
    | set elements =>
      simp only [BinaryOp.apply, Value.groups] at same ⊢
      generalize elements.mapM Value.asEntity = groups at same
      cases groups with
      | error => rfl
      | ok groups => exact congrArg (fun b => Except.ok (Value.bool b)) same

theorem BinaryOp.apply_congr {op : BinaryOp} {a b : Value} (notMem : op ≠ .mem)
    (same : op.readsEntity → ∀ uid ∈ a.subject, other.Agrees store uid .tags) :
    op.apply other a b = op.apply store a b := by
  unfold BinaryOp.apply
  split <;> first
    | rfl
    | contradiction
    | rename_i uid _
      have same := same rfl uid (by simp [Value.subject])
      cases x : other.find? uid <;> cases y : store.find? uid <;> simp_all [Store.Agrees, orError]

/-- Two evaluations go in step up to the first entity that is not loaded, and agree if there is none. -/
@[expose] def InStep (loaded reads' reads : List EntityUID) (result' result : Result α) : Prop :=
  firstMissing loaded reads' = firstMissing loaded reads ∧ (firstMissing loaded reads = none → result' = result)

theorem firstMissing_eq_none : firstMissing loaded uids = none ↔ ∀ uid ∈ uids, uid ∈ loaded := by
  simp [firstMissing]

namespace InStep

variable {r r' : Result α} {g g' : α → Result β} {t t' : List EntityUID} {f f' : α → List EntityUID}

theorem read (same : (∀ uid ∈ t, uid ∈ loaded) → r' = r) : InStep loaded t t r' r :=
  ⟨rfl, fun h => same (firstMissing_eq_none.mp h)⟩

theorem refl : InStep loaded t t r r := read fun _ => rfl

theorem map (first : InStep loaded t' t r' r) : InStep loaded t' t (r' >>= g) (r >>= g) :=
  ⟨first.1, fun h => by rw [first.2 h]⟩

theorem after (next : ∀ a, InStep loaded (f' a) (f a) (g' a) (g a)) :
    InStep loaded (readsAfter r f') (readsAfter r f) (r >>= g') (r >>= g) := by
  cases r with
  | ok a => exact next a
  | error => exact refl

theorem bind (first : InStep loaded t' t r' r) (next : ∀ a, InStep loaded (f' a) (f a) (g' a) (g a)) :
    InStep loaded (t' ++ readsAfter r' f') (t ++ readsAfter r f) (r' >>= g') (r >>= g) := by
  have append (a b) : firstMissing loaded (a ++ b) = (firstMissing loaded a).or (firstMissing loaded b) :=
    List.find?_append
  rw [InStep, append, append, first.1]
  cases missing : firstMissing loaded t with
  | some => simp
  | none => rw [first.2 missing]; exact after next

end InStep

mutual

theorem evaluate_inStep (same : ∀ uid ∈ loaded, ∀ part, other.Agrees store uid part) (e : Expr) :
    InStep loaded (reads request other e) (reads request store e)
      (evaluate request other e) (evaluate request store e) := by
  cases e <;> simp only [reads, evaluate]
  case lit | var => exact .refl
  case ite test yes no =>
    refine .bind (evaluate_inStep same test) fun _ => .after fun b => ?_
    cases b
    · exact evaluate_inStep same no
    · exact evaluate_inStep same yes
  case and left right =>
    refine .bind (evaluate_inStep same left) fun _ => .after fun b => ?_
    cases b
    · exact .refl
    · exact .map (evaluate_inStep same right)
  case or left right =>
    refine .bind (evaluate_inStep same left) fun _ => .after fun b => ?_
    cases b
    · exact .map (evaluate_inStep same right)
    · exact .refl
  case unary operand => exact .map (evaluate_inStep same operand)
  case binary op left right =>
    refine .bind (evaluate_inStep same left) fun a => .bind (evaluate_inStep same right) fun b => .read fun all => ?_
    by_cases isMem : op = .mem
    · subst isMem
      exact mem_congr fun uid mem => congrArg _ (same uid (all uid mem) .ancestors)
    · exact BinaryOp.apply_congr isMem fun reading uid mem => same uid (all uid (by rwa [if_pos reading])) _
  case hasAttr target _ =>
    exact .bind (evaluate_inStep same target) fun _ => .read fun all =>
      Value.hasAttr_congr fun uid mem => same uid (all uid mem) _
  case getAttr target _ =>
    exact .bind (evaluate_inStep same target) fun _ => .read fun all =>
      Value.getAttr_congr fun uid mem => same uid (all uid mem) _
  case set elements => exact .map (evaluateAll_inStep same elements)
  case record fields => exact .map (evaluateFields_inStep same fields)
  case call arguments => exact .map (evaluateAll_inStep same arguments)

theorem evaluateAll_inStep (same : ∀ uid ∈ loaded, ∀ part, other.Agrees store uid part) : ∀ es,
    InStep loaded (readsAll request other es) (readsAll request store es)
      (evaluateAll request other es) (evaluateAll request store es)
  | [] => .refl
  | e :: rest => by
    simp only [readsAll, evaluateAll]
    exact .bind (evaluate_inStep same e) fun _ => .map (evaluateAll_inStep same rest)

theorem evaluateFields_inStep (same : ∀ uid ∈ loaded, ∀ part, other.Agrees store uid part) : ∀ es,
    InStep loaded (readsFields request other es) (readsFields request store es)
      (evaluateFields request other es) (evaluateFields request store es)
  | [] => .refl
  | (_, e) :: rest => by
    simp only [readsFields, evaluateFields]
    exact .bind (evaluate_inStep same e) fun _ => .map (evaluateFields_inStep same rest)

end

theorem Store.find?_gather {load : EntityUID → Option Entity} :
    (Store.gather load uids).find? uid = if uid ∈ uids then load uid else none := by
  show List.lookup uid (uids.filterMap _) = _
  induction uids with
  | nil => rfl
  | cons first rest ih => cases found : load first <;> simp only [List.filterMap_cons, found] <;> grind

/-- Entities that carry all their ancestors are, in any company, as they are in the whole store. -/
theorem Store.gather_agrees (uid : EntityUID) (mem : uid ∈ loaded) (part : Part) :
    (Store.gather store.standalone loaded).Agrees store uid part := by
  cases part
  case attrs | tags => cases found : store.find? uid <;> simp [Agrees, find?_gather, mem, standalone, found]
  have edge {a b} : b ∈ (Store.gather store.standalone loaded).parents a ↔ a ∈ loaded ∧ store.Reaches a b := by
    rw [← Hierarchy.mem_ancestors]
    cases found : store.find? a with
    | some => by_cases a ∈ loaded <;> simp [Hierarchy.parents, find?_gather, standalone, *]
    | none => simp [Hierarchy.parents, find?_gather, standalone, found, store.ancestors_eq, closure]
  refine funext fun group => Bool.eq_iff_iff.mpr ?_
  rw [Hierarchy.within_iff, Hierarchy.within_iff]
  refine or_congr_right ⟨fun path => ?_, fun path => .single (edge.mpr ⟨mem, path⟩)⟩
  induction path with
  | single step => exact (edge.mp step).2
  | tail _ step ih => exact .trans ih (edge.mp step).2

theorem authorize_congr {policies : List Policy}
    (same : ∀ p ∈ policies, evaluate request other p.toExpr = evaluate request store p.toExpr) :
    authorize request other policies = authorize request store policies := by
  have : (policies.map fun p => (p, p.outcome request other)) = policies.map fun p => (p, p.outcome request store) :=
    List.map_congr_left fun p mem => by simp only [Policy.outcome, same p mem]
  simp only [authorize, this]

theorem authorize_gather {policies : List Policy}
    (all : ∀ p ∈ policies, firstMissing loaded (reads request store p.toExpr) = none) :
    authorize request (.gather store.standalone loaded) policies = authorize request store policies :=
  authorize_congr fun p mem => (evaluate_inStep Store.gather_agrees _).2 (all p mem)

end Cedar
