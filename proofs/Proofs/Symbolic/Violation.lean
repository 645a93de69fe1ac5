module

public import Proofs.Authorization
public import Proofs.Entities.Pruning
public import Proofs.Symbolic.Covers
public import Proofs.Symbolic.Expr

/-! A valid question has a formula in each environment, which holds exactly where the property fails. -/

public section

namespace Cedar.Symbolic

open Term

variable {w : World} {env : Environment} {I : Interpretation} {request : Request} {store : Store}
  {policy : Policy} {policies : List Policy} {q : Question}

theorem matched_eq : matched request store = (·.satisfied request store) := by
  funext policy
  rw [Bool.eq_iff_iff, matched, Bool.not_eq_true', List.isEmpty_eq_false_iff_exists_mem]
  simp only [mem_determining, decision_allow, List.mem_singleton, exists_eq_left, forall_eq]
  cases policy.effect <;> by_cases policy.satisfied request store <;> simp [*]

theorem allowed_eq : allowed request store policies =
    ((policies.filter (·.effect = .permit)).any (·.satisfied request store) &&
      !(policies.filter (·.effect = .forbid)).any (·.satisfied request store)) := by
  rw [Bool.eq_iff_iff, allowed, decide_eq_true_eq, decision_allow]
  simp

theorem erroring_isEmpty : (authorize request store policies).erroring.isEmpty =
    !policies.any fun policy => !(policy.outcome request store).isOk := by
  rw [Bool.eq_iff_iff, List.isEmpty_iff, List.eq_nil_iff_forall_not_mem]
  simp only [mem_erroring, Bool.not_eq_true', List.any_eq_false]
  grind

/-- There is a formula, and on each input with the property it has the truth value given. -/
@[expose] def Says (inputs : Interpretation → Store → Prop) (formula : Option Term)
    (value : Request → Store → Bool) : Prop :=
  ∃ t, formula = some t ∧ ∀ I store, inputs I store → t.holds I = value I.request store

variable {inputs : Interpretation → Store → Prop}

theorem says_anyOf {formula : Policy → Option Term} {value : Policy → Request → Store → Bool}
    (each : ∀ policy ∈ policies, Says inputs (formula policy) (value policy)) :
    Says inputs (anyOf formula policies) fun request store => policies.any (value · request store) := by
  induction policies with
  | nil => exact ⟨_, rfl, fun _ _ _ => rfl⟩
  | cons policy rest ih =>
    obtain ⟨⟨a, ha, first⟩, each⟩ := List.forall_mem_cons.mp each
    obtain ⟨b, hb, others⟩ := ih each
    exact ⟨a.or b, by simp [anyOf, ha, hb], fun I store h => by simp [first I store h, others I store h]⟩

theorem Says.not (says : Says inputs formula value) :
    Says inputs (formula.map Term.not) fun request store => !value request store := by
  obtain ⟨a, rfl, meaning⟩ := says
  exact ⟨_, rfl, fun I store h => by simp [meaning I store h]⟩

theorem Says.both {join : Term → Term → Term} {value : Request → Store → Bool} (first : Says inputs a x)
    (second : Says inputs b y) (meaning : ∀ I s t request store, s.holds I = x request store →
      t.holds I = y request store → (join s t).holds I = value request store) :
    Says inputs (do some (join (← a) (← b))) value := by
  obtain ⟨_, rfl, first⟩ := first
  obtain ⟨_, rfl, second⟩ := second
  exact ⟨_, rfl, fun I store h => meaning _ _ _ _ _ (first I store h) (second I store h)⟩

theorem Says.congr (says : Says inputs formula x) (same : ∀ request store, x request store = y request store) :
    Says inputs formula y :=
  (funext fun _ => funext (same _) : x = y) ▸ says

/-- The policy is valid, and each input mirrors a store that has what the policy reads. -/
structure Compiles (w : World) (env : Environment) (inputs : Interpretation → Store → Prop) (policy : Policy) :
    Prop where
  valid : policy.validates w.schema
  mem : env ∈ w.schema.environments
  mirrors : ∀ I store, inputs I store → Mirrors w env I store ∧ w.Has store (reads I.request store policy.toExpr)

theorem Compiles.says (compiles : Compiles w env inputs policy) :
    Says inputs (w.satisfied env policy) policy.satisfied ∧
    Says inputs (w.errs env policy) fun request store => !(policy.outcome request store).isOk := by
  obtain ⟨tree, _, typed, boolean⟩ := Expr.typedIn_of_validates compiles.valid compiles.mem
  simp only [World.satisfied, World.errs, World.compilePolicy, typed, Option.map_some, Says, Option.some.injEq,
    exists_eq_left', ← forall_and]
  intro I store input
  have ⟨m, present⟩ := compiles.mirrors I store input
  have known := Expr.declares_of_namesKnown _ (Bool.and_eq_true_iff.mp compiles.valid).1
  rw [← Expr.typedIn_reads m.setting typed] at present
  have ⟨same, sound⟩ := Expr.typedIn_sound m.setting typed
  obtain ⟨_, annotated, rfl⟩ := Option.map_eq_some_iff.mp typed
  simp only [Policy.satisfied, Policy.outcome, ← same, holds_and, holds_not]
  obtain ⟨_, value, ok⟩ | ⟨_ | _, value, ok, _, holds⟩ :=
    boolean_cases sound boolean (compile_right m sound (annotate_uids _ annotated known) present)
  · rw [value, ok]; exact ⟨rfl, rfl⟩
  all_goals rw [value, ok, holds]; exact ⟨rfl, rfl⟩

theorem says_allows (compiles : ∀ policy ∈ policies, Compiles w env inputs policy) :
    Says inputs (w.allows env policies) (allowed · · policies) :=
  have any (keep : Policy → Bool) := says_anyOf (policies := policies.filter keep)
    fun policy mem => (compiles policy (List.mem_filter.mp mem).1).says.1
  (any _).both (join := fun a b => a.and b.not) (any _) fun _ _ _ _ _ first second => by
    rw [holds_and, holds_not, first, second, allowed_eq]

theorem says_violation {property : Property} (compiles : ∀ policy ∈ property.policies, Compiles w env inputs policy) :
    Says inputs (w.violation env property) fun request store => !property.holds request store := by
  have relations (I) (s t : Term) : (differ s t).holds I = (!(s.holds I == t.holds I)) := by
    simp only [differ, holds_or, holds_and, holds_not]
    cases s.holds I <;> cases t.holds I <;> rfl
  cases property <;>
    simp only [Property.policies, List.forall_mem_cons, List.forall_mem_append] at compiles <;>
    simp only [Property.holds, matched_eq, erroring_isEmpty, Bool.not_not, World.violation]
  case neverErrors => exact says_anyOf fun p mem => (compiles p mem).says.2
  case alwaysMatches =>
    exact (says_anyOf fun p mem => (compiles p mem).says.1.not).congr fun _ _ => List.not_all_eq_any_not.symm
  case neverMatches => exact says_anyOf fun p mem => (compiles p mem).says.1
  case matchesEquivalent | matchesImplies | matchesDisjoint =>
    exact compiles.1.says.1.both compiles.2.1.says.1 (by simp +contextual [*])
  case alwaysAllows => exact (says_allows compiles).not
  case alwaysDenies => exact says_allows compiles
  case equivalent | implies | disjoint =>
    exact (says_allows compiles.1).both (says_allows compiles.2) (by simp +contextual [*])

/-- The query of an environment is a violation, with the constraints on what that reads. -/
theorem Question.query_right (valid : q.valid) (mem : env ∈ q.environments) :
    ∃ violation : Term, q.query env = some ⟨env, violation.and (hierarchy q.schema (violation.footprint []))⟩ ∧
      ∀ (I : Interpretation) given, I.Admissible q.schema env → Covers q I.request given →
        violation.holds (I.reading q.world (given.withActions q.schema)) =
          !q.property.holds I.request (given.withActions q.schema) := by
  obtain ⟨violation, found, meaning⟩ := says_violation (w := q.world) (env := env) (property := q.property)
    (inputs := fun I store => Mirrors q.world env I store ∧
      ∀ policy ∈ q.property.policies, q.world.Has store (Cedar.reads I.request store policy.toExpr))
    fun policy member => ⟨(q.valid_sound valid).2 policy member, (List.mem_filter.mp mem).1,
      fun _ _ h => ⟨h.1, h.2 policy member⟩⟩
  exact ⟨violation, by rw [Question.query, found, Option.map_some], fun I given admissible covers =>
    meaning _ _ ⟨covers.mirrors valid admissible, List.forall_mem_flatMap.mp covers.present⟩⟩

theorem mapM_total {f : α → Option β} {l : List α} (total : ∀ a ∈ l, (f a).isSome) :
    l.mapM f = some (l.filterMap f) := by
  induction l with
  | nil => rfl
  | cons a rest ih =>
    obtain ⟨first, others⟩ := List.forall_mem_cons.mp total
    obtain ⟨_, found⟩ := Option.isSome_iff_exists.mp first
    simp [found, ih others]

theorem Question.queries_of_valid (valid : q.valid) : q.queries = some (q.environments.filterMap q.query) := by
  rw [Question.queries, if_pos valid]
  exact mapM_total fun _ mem => by obtain ⟨_, found, _⟩ := q.query_right valid mem; simp [found]

theorem Question.queries_cover (valid : q.valid) :
    ∃ queries, q.queries = some queries ∧ queries.map (·.env) = q.environments := by
  refine ⟨_, queries_of_valid valid, ?_⟩
  have each (env) (mem : env ∈ q.environments) := (q.query_right valid mem).imp fun _ => And.left
  generalize q.environments = environments at each
  induction environments with
  | nil => rfl
  | cons _ _ ih =>
    obtain ⟨⟨_, first⟩, others⟩ := List.forall_mem_cons.mp each
    simp only [List.filterMap_cons, first, List.map_cons, ih others]

theorem Question.of_queries {queries : List Query} (h : q.queries = some queries) :
    q.valid ∧ ∀ query, query ∈ queries ↔ ∃ env ∈ q.environments, q.query env = some query := by
  have valid := (Option.ite_none_right_eq_some.mp h).1
  cases h.symm.trans (queries_of_valid valid)
  exact ⟨valid, fun _ => List.mem_filterMap⟩

end Cedar.Symbolic
