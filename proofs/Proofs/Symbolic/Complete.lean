module

public import Proofs.Symbolic.Violation
public import Proofs.Symbolic.Witness

/-! Completeness: the store made from a model agrees with it wherever the formula looks. -/

public section

namespace Cedar.Symbolic

open Hierarchy

/-- The values to which the term applies operators. -/
@[expose] def Term.operands (I : Interpretation) : Term → List Value
  | .lit _ _ | .var _ => []
  | .unary _ a => a.denote I :: a.operands I
  | .binary _ a b => a.denote I :: b.denote I :: (a.operands I ++ b.operands I)
  | .ite test yes no => test.operands I ++ yes.operands I ++ no.operands I

namespace Witness

variable {q : Question} {env : Environment} (x : Witness q env) {uid : EntityUID}

noncomputable abbrev reading : Interpretation := x.I.reading q.world x.store

/-- The value is among the places read, if it is an entity or a string. -/
@[expose] def Reads (v : Value) : Prop :=
  (∀ uid, v = .entity uid → uid ∈ x.read) ∧ ∀ key, v = .string key → key ∈ x.keys

/-- A stored entity that is read has the model's attributes, and the model's tags under the keys read. -/
theorem data (read : uid ∈ x.read) (found : x.store.find? uid = some stored) :
    stored.attrs = x.I.attrs uid ∧ ∀ key ∈ x.keys,
      stored.tags.lookup key = if x.I.hasTag uid key then some (x.I.tag uid key) else none := by
  obtain ⟨_, action, rfl⟩ | ⟨other, _⟩ := Store.withActions_cases found
  · have undeclared := (Schema.action_wellFormed x.analysable.wellFormed action).1
    have fits := x.admissible.attrs uid (Schema.declares_action (by simp [Schema.isAction, action]))
    refine ⟨?_, fun key _ => by simp [x.admissible.untagged uid key (by simp [Schema.tags, undeclared])]⟩
    generalize x.I.attrs uid = attrs at fits
    cases attrs
    · rfl
    · simp [Schema.attrs, undeclared, Value.fits, Value.conforms, fieldsConform] at fits
  · rw [x.find?_store other] at found
    cases (Option.ite_none_right_eq_some.mp found).2
    simp +contextual [entity, read, lookup_map]

theorem unary_agrees (op : Op₁) (reads : x.Reads v)
    (climbs : ∀ inner outer, op = .ancestors inner outer → x.footprint.Has x.I inner v) :
    op.meaning x.reading v = op.meaning x.I v := by
  cases op <;> (try rfl) <;> cases v <;> (try rfl) <;> rename_i uid <;> have read := reads.1 uid rfl <;>
    dsimp only [Op₁.meaning, reading, Interpretation.reading]
  · have candidate : uid ∈ x.candidates := by simp only [candidates, List.mem_append, read, true_or, or_true]
    split
    next h =>
      simp only [Question.world, Bool.and_eq_true, Bool.not_eq_true'] at h
      rw [x.find?_store (by simp [h])]
      cases stored : x.I.stored uid <;> simp [Keeps, candidate, h, stored]
    next => rfl
  · cases found : x.store.find? uid
    · rfl
    · exact congrArg _ (x.data read found).1
  · refine entitiesOf_congr fun above => ?_
    split <;> try rfl
    split <;> try rfl
    next type h =>
      have ⟨stored, other⟩ : (x.store.find? uid).isSome ∧ ¬ q.schema.isAction uid := by
        simpa [Question.world] using h
      have kept : x.Keeps uid := by simpa [x.find?_store other] using stored
      rw [mem_ancestors, x.reaches_iff other, x.mem_parents other]
      exact and_iff_right ⟨kept, read, type ▸ climbs _ _ rfl⟩

theorem binary_agrees (op : Op₂) (first : x.Reads v) (second : x.Reads w) :
    op.meaning x.reading v w = op.meaning x.I v w := by
  cases op <;> (try rfl) <;> cases v <;> (try rfl) <;> cases w <;> (try rfl) <;> rename_i uid key <;>
    dsimp only [Op₂.meaning, reading, Interpretation.reading] <;>
    cases found : x.store.find? uid <;> (try rfl) <;>
    simp only [Option.elim, Option.bind_some, (x.data (first.1 _ rfl) found).2 key (second.2 _ rfl)] <;>
    cases x.I.hasTag uid key <;> rfl

theorem denote_agrees (t : Term) {found : Footprint} (reads : ∀ v ∈ t.operands x.I, x.Reads v)
    (climbs : ∀ type v, (t.footprint found).Has x.I type v → x.footprint.Has x.I type v) :
    t.denote x.reading = t.denote x.I := by
  induction t generalizing found <;>
    simp only [Term.operands, List.forall_mem_cons, List.forall_mem_append] at reads
  case lit | var => rfl
  case unary op a ih =>
    have inner (type v) (has : (a.footprint found).Has x.I type v) : x.footprint.Has x.I type v :=
      climbs type v (by cases op <;> first | exact has | exact Footprint.has_add.mpr (.inl has))
    rw [Term.denote, ih reads.2 inner]
    exact x.unary_agrees op reads.1 fun _ _ eq => climbs _ _ (eq ▸ Footprint.has_add.mpr (.inr ⟨rfl, rfl⟩))
  case binary op a b first second =>
    rw [Term.denote, first reads.2.2.1 fun _ _ has => climbs _ _ (has.grow b), second reads.2.2.2 climbs]
    exact x.binary_agrees op reads.1 reads.2.1
  case ite test yes no first second third =>
    rw [Term.denote, first reads.1.1 fun _ _ has => climbs _ _ ((has.grow yes).grow no),
      second reads.1.2 fun _ _ has => climbs _ _ (has.grow no), third reads.2 climbs, Term.denote]

end Witness

theorem refuted_of_model {q : Question} {I : Interpretation} (compiled : q.queries = some queries)
    (mem : query ∈ queries) (admissible : I.Admissible q.schema query.env) (holds : query.formula.holds I) :
    ∃ given, q.covers I.request given ∧ q.lacksNone given (q.references I.request given) ∧
      q.property.holds I.request (given.withActions q.schema) = false := by
  have ⟨valid, members⟩ := q.of_queries compiled
  obtain ⟨env, kept, found⟩ := (members query).mp mem
  obtain ⟨violation, same, meaning⟩ := q.query_right valid kept
  cases found.symm.trans same
  obtain ⟨violated, constraints⟩ := Bool.and_eq_true_iff.mp (Term.holds_and ▸ holds)
  let x : Witness q env := {
    I, valid, mem := kept, admissible, footprint := violation.footprint [], constraints
    read := Value.uidsAll (violation.operands I)
    keys := (violation.operands I).filterMap fun | .string key => some key | _ => none }
  have agrees := x.denote_agrees violation (found := [])
    (fun v mem => ⟨fun _ eq => Value.mem_uidsAll.mpr ⟨v, mem, eq ▸ .head _⟩,
      fun _ eq => List.mem_filterMap.mpr ⟨v, mem, eq ▸ rfl⟩⟩) fun _ _ => id
  have refuted := (meaning I x.given admissible x.covers).symm.trans ((congrArg truth agrees).trans violated)
  exact ⟨x.given, q.covers_iff.mpr x.covers, q.lacksNone_iff.mpr x.closed, by simpa using refuted⟩

end Cedar.Symbolic
