module

public import Cedar.Entities.Reads
public import Proofs.Soundness.Operators
public import Proofs.Symbolic.Computes
public import Proofs.Symbolic.References

/-! The terms that read the store compute what evaluation does. -/

public section

namespace Cedar.Symbolic

open Term Hierarchy

/-- The entity is declared, and is in the store unless entities may be absent. -/
@[expose] def World.Knows (w : World) (store : Store) (uid : EntityUID) : Prop :=
  w.schema.declares uid ∧ (w.absentEntities = false → (store.find? uid).isSome)

/-- The store has these entities, unless entities may be absent. -/
@[expose] def World.Has (w : World) (store : Store) (uids : List EntityUID) : Prop :=
  ∀ uid ∈ uids, w.absentEntities = false → (store.find? uid).isSome

/-- The interpretation agrees with a conforming store. -/
structure Mirrors (w : World) (env : Environment) (I : Interpretation) (store : Store) : Prop where
  setting : Setting w.schema env I.request store
  refers : Refers I.request store (w.schema.declares ·)
  stored : ∀ uid, w.absentEntities → w.schema.declares uid → ¬ w.schema.isAction uid →
    I.stored uid = (store.find? uid).isSome
  attrs : ∀ uid entity, store.find? uid = some entity → I.attrs uid = entity.attrs
  hasTag : ∀ uid entity key, store.find? uid = some entity → I.hasTag uid key = (entity.tags.lookup key).isSome
  tag : ∀ uid entity key v, store.find? uid = some entity → entity.tags.lookup key = some v → I.tag uid key = v
  ancestors : ∀ uid, (store.find? uid).isSome → ¬ w.schema.isAction uid → I.ancestors uid = store.ancestors uid

variable {w : World} {env : Environment} {I : Interpretation} {store : Store} {a b : Term} {uid : EntityUID}

/-- A declared entity is an action exactly if its type is not among the entity types. -/
theorem _root_.Cedar.Schema.isAction_iff {schema : Schema} (wellFormed : schema.wellFormed)
    (declared : schema.declares uid) : schema.isAction uid ↔ schema.entityTypes.find? uid.type = none := by
  constructor
  · intro action
    obtain ⟨_, found⟩ := Option.isSome_iff_exists.mp action
    exact (Schema.action_wellFormed wellFormed found).1
  · intro undeclared
    simpa [Schema.declares, undeclared] using declared

theorem _root_.Cedar.Store.Conforms.has_action {schema : Schema} (conforms : store.Conforms schema)
    (action : schema.isAction uid) : (store.find? uid).isSome := by
  obtain ⟨_, found⟩ := Option.isSome_iff_exists.mp action
  simp [conforms.actions _ _ found]

theorem _root_.Cedar.Hierarchy.Reaches.stored (path : store.Reaches uid above) : (store.find? uid).isSome := by
  obtain ⟨_, step, _⟩ := path.first_step
  obtain ⟨_, found, _⟩ := mem_parents.mp step
  simp [found]

theorem denote_actionAncestors (ha : a.denote I = .entity uid) (actions : List EntityUID) (mem : uid ∈ actions) :
    (w.actionAncestors uid.type outer a actions).denote I = entitiesOf outer (w.schema.actions.ancestors uid) := by
  induction actions with
  | nil => cases mem
  | cons first rest ih =>
    by_cases same : uid = first
    · simp [World.actionAncestors, ← same, denote, ha, Term.entity, Op₂.meaning]
    · have later := ih (by simpa [same] using mem)
      rw [World.actionAncestors]
      split <;> simp [denote, ha, Term.entity, Op₂.meaning, same, later]

namespace Mirrors

variable (m : Mirrors w env I store)
include m

theorem denote_isStored (known : w.Knows store uid) (ha : a.denote I = .entity uid) :
    (w.isStored uid.type a).denote I = .bool (store.find? uid).isSome := by
  have action := Schema.isAction_iff m.setting.wellFormed known.1
  have present := m.setting.conforms.has_action (uid := uid)
  have stored := m.stored uid
  obtain ⟨declared, closed⟩ := known
  unfold World.isStored
  split <;> simp only [denote, ha, Op₁.meaning, Term.bool, Value.bool.injEq] <;>
    cases found : w.schema.entityTypes.find? uid.type <;> cases absent : w.absentEntities <;> simp_all

theorem mem_ancestors (known : w.Knows store uid) (ha : a.denote I = .entity uid) (group : EntityUID)
    (stored : (store.find? uid).isSome) :
    .entity group ∈ elements ((w.ancestors uid.type group.type a).denote I) ↔ store.Reaches uid group := by
  have action := Schema.isAction_iff m.setting.wellFormed known.1
  unfold World.ancestors
  split
  next actionType =>
    have action := action.mpr (by simpa using actionType)
    obtain ⟨_, found⟩ := Option.isSome_iff_exists.mp action
    rw [denote_actionAncestors ha _ (List.mem_map.mpr ⟨_, mem_entries found, rfl⟩),
      m.setting.conforms.action_reaches m.setting.wellFormed action]
    simp [mem_entitiesOf, Hierarchy.mem_ancestors]
  next other =>
    have other : ¬ w.schema.isAction uid := by simpa [action] using other
    split
    · simp [denote, ha, Op₁.meaning, mem_entitiesOf, m.ancestors uid stored other, Hierarchy.mem_ancestors]
    next impossible =>
      refine ⟨nofun, fun path => absurd (Hierarchy.mem_ancestors.mpr ?_) impossible⟩
      exact m.setting.conforms.type_reaches m.setting.wellFormed (by simpa [Schema.isAction] using other) path

theorem within_iff (known : w.Knows store uid) (ha : a.denote I = .entity uid) (group : EntityUID) :
    store.within uid group ↔ uid = group ∨ (w.isStored uid.type a).holds I ∧
      .entity group ∈ elements ((w.ancestors uid.type group.type a).denote I) := by
  have := m.mem_ancestors known ha group
  have : store.Reaches uid group → _ := Reaches.stored
  rw [Hierarchy.within_iff, holds_of_denote (m.denote_isStored known ha)]
  grind

theorem computes_mem (known : w.Knows store uid) (ha : a.denote I = .entity uid) (hb : b.denote I = v)
    (many : Bool) (typed : HasType v (if many then .set (.entity outer) else .entity outer)) :
    Computes I (.total (w.within uid.type outer many a b)) (BinaryOp.apply store .mem (.entity uid) v) := by
  obtain ⟨answer, eq, meaning, types⟩ := apply_mem (store := store) (uid := uid) (w := v) (outer := outer)
    (by cases many; exact .inl typed; exact .inr typed)
  refine eq ▸ computes_total (congrArg Value.bool (Bool.eq_iff_iff.mpr ?_))
  show (holds I _ || holds I _) = true ↔ _
  simp only [meaning, m.within_iff known ha, Bool.or_eq_true, holds_and, Bool.and_eq_true]
  clear eq meaning
  generalize (w.isStored uid.type a).holds I = stored
  cases many <;> simp only [Bool.false_eq_true, if_false, if_true] at typed ⊢
  · obtain ⟨group, rfl, rfl⟩ := hasType_entity.mp typed
    have itself : holds I (if uid.type = group.type then .binary .eq a b else .bool false) ↔ uid = group := by
      split <;> simp [holds, denote, Term.bool, Op₂.meaning, ha, hb]
      grind
    simp [itself, holds_member, hb, Value.Includes]
  · cases typed with | @set groups _ all =>
    simp only [hasType_entity] at all
    have itself : holds I (if uid.type = outer then .binary .member a b else .bool false) ↔
        .entity uid ∈ groups := by
      split
      · rw [holds_member, ha, hb]; rfl
      · simp only [holds_bool]; grind
    rw [itself, holds_of_denote denote_overlap, hb, show elements (.set groups) = groups from rfl]
    simp only [Value.Includes, reduceCtorEq, Value.set.injEq, exists_eq_left', false_or, List.any_eq_true,
      List.contains_iff_mem] at types ⊢
    grind

theorem computes_binary {op : BinaryOp} (known : op.readsEntity → ∀ uid ∈ v.subject, w.Knows store uid)
    (hv : HasType v left)
    (hx : HasType x right) (h : op.type w.schema env held l r left right = some t)
    (safe : Safe (op.apply store v x) P) (ha : a.denote I = v) (hb : b.denote I = x) :
    Computes I (w.compileBinary op left right a b) (op.apply store v x) := by
  cases op with
  | eq => exact computes_total (by simp only [denote, ha, hb]; rfl)
  | less | lessEq =>
    unfold BinaryOp.type at h
    split at h <;> (try contradiction) <;>
      simp only [hasType_long, hasType_datetime, hasType_duration] at hv hx <;>
      obtain ⟨_, rfl⟩ := hv <;> obtain ⟨_, rfl⟩ := hx <;>
      exact computes_total (by simp only [denote, bits, ha, hb]; rfl)
  | add | sub | mul =>
    cases hv <;> (try cases h) <;> cases hx <;> cases h
    refine computes_checked ?_ ?_ <;>
      simp only [World.compileBinary, Compiled.add, Compiled.sub, Compiled.mul, holds_not] <;>
      simp only [holds, denote, ha, hb] <;> rfl
  | mem =>
    unfold BinaryOp.type at h
    split at h <;> (try contradiction) <;> cases hv
    · exact m.computes_mem (known rfl _ (.head _)) ha hb false hx
    · exact m.computes_mem (known rfl _ (.head _)) ha hb true hx
  | contains =>
    cases hv <;> try cases h
    exact computes_total (by simp only [denote, ha, hb]; rfl)
  | containsAll =>
    cases hv <;> (try cases h) <;> cases hx <;> try cases h
    exact computes_total (by simp only [denote, ha, hb]; rfl)
  | containsAny =>
    cases hv <;> (try cases h) <;> cases hx <;> try cases h
    exact computes_total (by rw [denote_overlap, ha, hb]; rfl)
  | hasTag =>
    cases hv <;> (try cases h) <;> cases hx <;> try cases h
    rename_i uid _
    refine computes_total ?_
    simp only [denote, entityType, m.denote_isStored (known rfl _ (.head _)) ha, ha, hb, Op₂.meaning, truth_bool]
    cases found : store.find? uid
    · rfl
    · rw [m.hasTag _ _ _ found]; rfl
  | getTag =>
    cases hv <;> (try cases h) <;> cases hx <;> try cases h
    rename_i uid key
    simp only [Computes, World.compileBinary, entityType, denote, ha, hb, Op₂.meaning, BinaryOp.apply,
      holds_of_denote (m.denote_isStored (known rfl _ (.head _)) ha)] at safe ⊢
    cases found : store.find? uid with
    | none => rfl
    | some entity =>
      cases tag : entity.tags.lookup key <;> simp [found, tag, orError, Error.Unavoidable] at safe ⊢
      exact m.tag _ _ _ _ found tag

/-- A value with attributes is an absent entity, or `World.attributes` gives the record that has them. -/
theorem attributes_cases (known : ∀ uid ∈ v.subject, w.Knows store uid) (typed : HasType v target)
    (h : target.attrs? w.schema = some declared) (ha : a.denote I = v) (name : String) :
    ((w.attributes target a).ok.holds I = false ∧ v.hasAttr store name = .ok (.bool false) ∧
      v.getAttr store name = .error .missingEntity) ∨
    ∃ record, (w.attributes target a).ok.holds I = true ∧
      (w.attributes target a).value.denote I = .record record ∧
      v.hasAttr store name = .ok (.bool (record.lookup name).isSome) ∧
      v.getAttr store name = orError .missingAttribute (record.lookup name) := by
  cases typed <;> cases h
  case record => exact .inr ⟨_, rfl, ha, rfl, rfl⟩
  case entity uid =>
    simp only [World.attributes, holds_of_denote (m.denote_isStored (known _ (.head _)) ha), denote, ha,
      Op₁.meaning, Value.hasAttr, Value.getAttr]
    cases found : store.find? uid with
    | none => exact .inl ⟨rfl, rfl, rfl⟩
    | some entity => exact .inr ⟨entity.attrs, rfl, by rw [m.attrs _ _ found], rfl, rfl⟩

theorem computes_hasAttr (known : ∀ uid ∈ v.subject, w.Knows store uid) (typed : HasType v target)
    (h : typeOfHasAttr w.schema tested name target = some t) (ha : a.denote I = v) :
    Computes I (w.hasAttr target name a) (v.hasAttr store name) := by
  obtain ⟨_, declared, _⟩ := Option.bind_eq_some_iff.mp h
  obtain ⟨ok, has, _⟩ | ⟨_, ok, value, has, _⟩ := m.attributes_cases known typed declared ha name <;>
    refine has ▸ computes_total ?_ <;> rw [holds] at ok
  · simp [denote, Op₂.meaning, ok]
  · simp [denote, Op₁.meaning, Op₂.meaning, ok, value, fields]

theorem computes_getAttr (known : ∀ uid ∈ v.subject, w.Knows store uid) (typed : HasType v target)
    (h : typeOfGetAttr w.schema tested name target = some t) (safe : Safe (v.getAttr store name) P)
    (ha : a.denote I = v) : Computes I (w.getAttr target name a) (v.getAttr store name) := by
  obtain ⟨_, declared, _⟩ := Option.bind_eq_some_iff.mp h
  obtain ⟨ok, _, get⟩ | ⟨record, ok, value, _, get⟩ := m.attributes_cases known typed declared ha name <;>
    rw [get] at safe ⊢ <;> unfold World.getAttr
  · split <;> exact ok
  · cases found : record.lookup name
    · simp [found, orError, Error.Unavoidable] at safe
    · split <;>
        exact ⟨ok, by simp [Compiled.map, denote, Op₁.meaning, Op₂.meaning, value, fields, found]⟩

end Mirrors

end Cedar.Symbolic
