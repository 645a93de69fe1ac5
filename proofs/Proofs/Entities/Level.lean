module

public import Proofs.Entities.Pruning
public import Proofs.Entities.Reads
public import Proofs.Equality
public import Proofs.Soundness.Policy
public import Proofs.TypedExpr.Booleans

/-! An entity at depth `d` is within `d + 1` levels of the request, so the slice has all that is read. -/

public section

namespace Cedar

open TypedExpr

variable {schema : Schema} {env : Environment} {request : Request} {store : Store} {uid : EntityUID}

theorem bind_eq_ok {r : Result α} {f : α → Result β} : r >>= f = .ok b ↔ ∃ a, r = .ok a ∧ f a = .ok b := by
  cases r <;> simp

theorem orError_eq_ok {o : Option α} : orError error o = .ok a ↔ o = some a := by
  cases o <;> simp [orError]

theorem asBool_eq_ok {v : Value} : v.asBool = .ok b ↔ v = .bool b := by
  cases v <;> simp [Value.asBool]

theorem mem_readsAfter {r : Result α} : uid ∈ readsAfter r f ↔ ∃ a, r = .ok a ∧ uid ∈ f a := by
  cases r <;> simp [readsAfter]

theorem Value.mem_subject {v : Value} : uid ∈ v.subject ↔ v = .entity uid := by
  cases v <;> simp [subject, eq_comm]

theorem Store.mem_reach : uid ∈ store.reach request (level + 1) ↔
    uid ∈ [request.principal, request.action, request.resource] ++ fieldHandles request.context ∨
    ∃ owner ∈ store.reach request level,
      uid ∈ (store.find? owner).elim [] fun entity => fieldHandles entity.attrs ++ fieldHandles entity.tags := by
  have inserted (a : EntityUID) (l) : uid ∈ insertSorted compare a l ↔ uid = a ∨ uid ∈ l := by
    fun_induction insertSorted compare a l <;> grind [EntityUID.compare_eq]
  have sorted (l : List EntityUID) : uid ∈ sortDistinct compare l ↔ uid ∈ l := by
    induction l <;> simp_all [sortDistinct]
  rw [reach, sorted, List.mem_append, List.mem_flatMap]

theorem Store.reach_mono (mem : uid ∈ store.reach request m) (le : m ≤ n) : uid ∈ store.reach request n := by
  induction m generalizing n uid with
  | zero => cases mem
  | succ m ih =>
    obtain _ | n := n
    · omega
    exact mem_reach.mpr ((mem_reach.mp mem).imp_right fun ⟨owner, mem, h⟩ => ⟨owner, ih mem (by omega), h⟩)

/-- The entity lies at the path within the value. -/
inductive Value.Holds (uid : EntityUID) : Value → List String → Prop where
  | here : Holds uid (.entity uid) []
  | field {fields : Record} : fields.lookup name = some v → Holds uid v path → Holds uid (.record fields) (name :: path)

theorem mem_fieldHandles {fields : Record} (found : fields.lookup name = some v) (mem : uid ∈ v.handles) :
    uid ∈ fieldHandles fields := by
  have field := mem_of_lookup found
  clear found
  induction fields <;> grind [fieldHandles]

theorem Value.Holds.mem {v : Value} (holds : v.Holds uid path) : uid ∈ v.handles := by
  induction holds with
  | here => simp [handles]
  | field found _ ih => rw [handles]; exact mem_fieldHandles found ih

theorem field_of_depth {fields : List (String × TypedExpr)} {given : Record}
    (deep : fieldDepth action fields name path = some d)
    (values : evaluateFields request store (toExprFields fields) = .ok given) (found : given.lookup name = some v) :
    ∃ field ∈ fields, field.2.depth action path = some d ∧ evaluate request store field.2.toExpr = .ok v := by
  induction fields generalizing given with
  | nil => simp [fieldDepth] at deep
  | cons field rest ih =>
    obtain ⟨key, e⟩ := field
    simp only [toExprFields, evaluateFields, bind_eq_ok] at values
    obtain ⟨_, first, _, others, ⟨⟩⟩ := values
    rw [fieldDepth] at deep
    split at deep
    · exact ⟨_, List.mem_cons_self, deep, by simp_all⟩
    · have ⟨field, mem, h⟩ := ih deep others (by grind)
      exact ⟨field, List.mem_cons_of_mem _ mem, h⟩

theorem TypedExpr.Sound.isEntity {e : TypedExpr} (sound : e.Sound schema env request store)
    (value : evaluate request store e.toExpr = .ok v) : e.type.isEntity ↔ ∃ uid, v = .entity uid := by
  have typed := sound.hasType value
  generalize e.type = type at typed
  cases typed <;> simp [Ty.isEntity]

theorem TypedExpr.Sound.reach {e : TypedExpr} (sound : e.Sound schema env request store)
    (deep : e.depth request.action path = some d) (value : evaluate request store e.toExpr = .ok v)
    (holds : v.Holds uid path) : uid ∈ store.reach request (d + 1) := by
  induction sound generalizing path d v uid <;> simp only [toExpr, evaluate, bind_eq_ok, asBool_eq_ok] at value
  case and | or | unary | hasAttr | set | call => simp [depth] at deep
  case lit =>
    simp only [depth, Option.ite_none_right_eq_some] at deep
    obtain ⟨rfl, _⟩ := deep
    cases value
    cases holds
    simp [Store.mem_reach]
  case var x _ _ =>
    cases value
    have mem := holds.mem
    cases x <;> simp_all [Store.mem_reach, Var.value, Value.handles]
  case ite yes no =>
    simp only [depth, Option.bind_eq_bind, Option.bind_eq_some_iff, Option.some.injEq] at deep
    obtain ⟨_, deepYes, _, deepNo, rfl⟩ := deep
    obtain ⟨_, tested, b, rfl, value⟩ := value
    cases b
    · exact Store.reach_mono (no deepNo value holds) (by omega)
    · exact Store.reach_mono (yes tested deepYes value holds) (by omega)
  case decided test _ type _ branch =>
    obtain ⟨_, tested, _, _, value⟩ := value
    exact branch (test.test type tested ▸ tested) (by rwa [depth] at deep) (by rwa [ite_self] at value) holds
  case binary target _ =>
    simp only [depth, Option.ite_none_right_eq_some, Option.map_eq_some_iff] at deep
    obtain ⟨rfl, _, deep, rfl⟩ := deep
    obtain ⟨a, left, b, _, value⟩ := value
    cases a <;> try cases value
    cases b <;> try cases value
    simp only [BinaryOp.apply, bind_eq_ok, orError_eq_ok] at value
    obtain ⟨_, found, tag⟩ := value
    exact Store.mem_reach.mpr (.inr ⟨_, target deep left .here, by simp [found, mem_fieldHandles tag holds.mem]⟩)
  case getAttr sound _ target =>
    obtain ⟨a, left, value⟩ := value
    have isEntity := sound.isEntity left
    cases a <;> (try cases value) <;> simp only [Value.getAttr, bind_eq_ok, orError_eq_ok] at value
    · rw [depth, if_pos (isEntity.mpr ⟨_, rfl⟩)] at deep
      obtain ⟨_, nearer, rfl⟩ := Option.map_eq_some_iff.mp deep
      obtain ⟨_, found, attr⟩ := value
      exact Store.mem_reach.mpr (.inr ⟨_, target nearer left .here, by simp [found, mem_fieldHandles attr holds.mem]⟩)
    · rw [depth, if_neg (by simp [isEntity])] at deep
      exact target deep left (.field value holds)
  case record fields =>
    obtain ⟨_, values, ⟨⟩⟩ := value
    cases holds with
    | field found holds =>
      rw [depth] at deep
      have ⟨field, mem, selected, value⟩ := field_of_depth deep values found
      exact fields field mem selected value holds

/-- Each entity that is read is the value of a subject, and is as near to the request as its depth says. -/
@[expose] def Explained (request : Request) (store : Store) (read : List EntityUID) (subjects : List TypedExpr) : Prop :=
  ∀ uid ∈ read, ∃ subject ∈ subjects, ∀ d, subject.depth request.action [] = some d → uid ∈ store.reach request (d + 1)

theorem Explained.append {r : Result α} (first : Explained request store a as) (second : Explained request store b bs) :
    Explained request store (a ++ readsAfter r fun _ => b) (as ++ bs) := by
  intro uid read
  obtain read | read := List.mem_append.mp read
  · exact (first uid read).imp fun _ => And.imp_left (List.mem_append_left _)
  · have ⟨_, _, read⟩ := mem_readsAfter.mp read
    exact (second uid read).imp fun _ => And.imp_left (List.mem_append_right _)

theorem explained_all {es : List TypedExpr}
    (each : ∀ e ∈ es, Explained request store (reads request store e.toExpr) e.subjects) :
    Explained request store (readsAll request store (toExprAll es)) (subjectsAll es) := by
  induction es with
  | nil => exact nofun
  | cons e rest ih => exact .append (each e List.mem_cons_self) (ih (List.forall_mem_cons.mp each).2)

theorem explained_fields {es : List (String × TypedExpr)}
    (each : ∀ e ∈ es, Explained request store (reads request store e.2.toExpr) e.2.subjects) :
    Explained request store (readsFields request store (toExprFields es)) (subjectsFields es) := by
  induction es with
  | nil => exact nofun
  | cons e rest ih => exact .append (each e List.mem_cons_self) (ih (List.forall_mem_cons.mp each).2)

theorem TypedExpr.Sound.explained {e : TypedExpr} (sound : e.Sound schema env request store) :
    Explained request store (reads request store e.toExpr) e.subjects := by
  have wider {read : List EntityUID} {few all : List TypedExpr} (h : Explained request store read few)
      (sub : ∀ s ∈ few, s ∈ all) {uid : EntityUID} (mem : uid ∈ read) :=
    (h uid mem).imp fun s h => And.intro (sub s h.1) h.2
  induction sound <;> simp only [toExpr, reads, subjects]
  case lit | var => exact nofun
  case unary ih => exact ih
  case set ih | call ih => exact explained_all ih
  case record ih => exact explained_fields ih
  all_goals
    intro uid read
    rw [List.mem_append] at read
    simp only [mem_readsAfter, asBool_eq_ok, ite_self] at read
  case ite test yes no =>
    obtain read | ⟨_, tested, b, rfl, read⟩ := read
    · exact wider test (by grind) read
    cases b
    · exact wider no (by grind) read
    · exact wider (yes tested) (by grind) read
  case decided sound _ type test branch =>
    obtain read | ⟨_, tested, _, _, read⟩ := read
    · exact wider test (by grind) read
    · exact wider (branch (sound.test type tested ▸ tested)) (by grind) read
  case and left right =>
    obtain read | ⟨_, tested, b, rfl, read⟩ := read
    · exact wider left (by grind) read
    cases b
    · cases read
    · exact wider (right tested) (by grind) read
  case or left right =>
    obtain read | ⟨_, _, b, rfl, read⟩ := read
    · exact wider left (by grind) read
    cases b
    · exact wider right (by grind) read
    · cases read
  case binary sound _ _ left right =>
    obtain read | ⟨_, value, read⟩ := read
    · exact wider left (by grind) read
    obtain read | read := List.mem_append.mp read
    · exact wider right (by grind) read
    obtain ⟨_, _, read⟩ := mem_readsAfter.mp read
    obtain ⟨reading, read⟩ := List.mem_ite_nil_right.mp read
    cases Value.mem_subject.mp read
    exact ⟨_, by simp [reading], fun _ deep => sound.reach deep value .here⟩
  case hasAttr sound _ target | getAttr sound _ target =>
    obtain read | ⟨_, value, read⟩ := read
    · exact wider target (by grind) read
    cases Value.mem_subject.mp read
    exact ⟨_, by simp [(sound.isEntity value).mpr ⟨_, rfl⟩], fun _ deep => sound.reach deep value .here⟩

theorem authorize_sliceAt {policies : List Policy} (wellFormed : schema.wellFormed)
    (valid : ∀ p ∈ policies, p.validatesAt schema level) (hr : request.Conforms schema) (hs : store.Conforms schema) :
    authorize request (store.sliceAt request level) policies = authorize request store policies := by
  obtain ⟨env, known, setting⟩ := exists_setting wellFormed hr hs
  refine authorize_gather fun p mem => firstMissing_eq_none.mpr fun uid read => ?_
  obtain ⟨valid, shallow⟩ := Bool.and_eq_true_iff.mp (valid p mem)
  obtain ⟨tree, _, typed, _⟩ := Expr.typedIn_of_validates valid known
  obtain ⟨subject, among, near⟩ :=
    (Expr.typedIn_sound setting typed).2.explained uid (Expr.typedIn_reads setting typed ▸ read)
  have listed : subject.depth request.action [] ∈ p.toExpr.depths schema :=
    List.mem_flatMap.mpr ⟨env, known, by rw [typed, setting.action]; exact List.mem_map_of_mem among⟩
  obtain ⟨d, deep, below⟩ := (Option.any_eq_true _ _).mp (List.all_eq_true.mp shallow _ listed)
  exact Store.reach_mono (near d deep) (of_decide_eq_true below)

end Cedar
