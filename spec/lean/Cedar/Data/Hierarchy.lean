module

public import Std.Data.HashMap
public import Std.Data.HashSet

/-!
Finite maps whose entries name their direct parents. Entities, entity types and actions are each
such a hierarchy.
-/

@[expose] public section

namespace Cedar

variable {α β : Type} [DecidableEq α]

/-- Depth-first search: adds to `seen` the node `a` and all it leads to, `depth` levels deep. -/
def visit (next : α → List α) : (depth : Nat) → (seen : List α) → (a : α) → List α
  | 0, seen, _ => seen
  | depth + 1, seen, a =>
    if a ∈ seen then seen else (next a).foldl (visit next depth) (a :: seen)

/-- All that is reached from `a` in one or more steps, if at most `size` nodes lead anywhere. -/
def closure (next : α → List α) (size : Nat) (a : α) : List α :=
  (next a).foldl (visit next (size + 1)) []

/--
A map from keys to entries with parents. It is determined by `entries`: the two functions are fields
only so that `ofList` can be compiled to an index.
-/
structure Hierarchy (α β : Type) [DecidableEq α] (parentsOf : β → List α) where
  entries : List (α × β)
  /-- The entry for a key. -/
  find? : α → Option β
  /-- The parents of a key, their parents, and so on. A key without an entry has none. -/
  ancestors : α → List α
  find?_eq : find? = fun a => entries.lookup a
  ancestors_eq : ancestors = closure (fun a => (find? a).elim [] parentsOf) entries.length

namespace Hierarchy

variable {parentsOf : β → List α}

/-- The hierarchy with these entries. Of two entries for one key, the first counts. -/
def ofList [Hashable α] (entries : List (α × β)) : Hierarchy α β parentsOf :=
  { entries, find? := _, ancestors := _, find?_eq := rfl, ancestors_eq := rfl }

/-- The direct parents of `a`. -/
def parents (h : Hierarchy α β parentsOf) (a : α) : List α :=
  (h.find? a).elim [] parentsOf

/-- Whether `a` is `b` or a descendant of it. -/
def within (h : Hierarchy α β parentsOf) (a b : α) : Bool :=
  a = b || b ∈ h.ancestors a

/--
Adds `a` and its ancestors to `done`, the nodes known to lead to no cycle. Fails on meeting a path
of more than `depth` nodes.
-/
def climb [Hashable α] (h : Hierarchy α β parentsOf) :
    (depth : Nat) → (done : Std.HashSet α) → (a : α) → Option (Std.HashSet α)
  | 0, _, _ => none
  | depth + 1, done, a =>
    if a ∈ done then some done else ((h.parents a).foldlM (h.climb depth) done).map (·.insert a)

/-- Whether nothing is its own ancestor: only a cycle gives a path longer than the entries. -/
def acyclic [Hashable α] (h : Hierarchy α β parentsOf) : Bool :=
  ((h.entries.map (·.1)).foldlM (h.climb (h.entries.length + 1)) ∅).isSome

/-! What follows changes no result, as `ofList_eq_indexed` proves. It makes the oracle fast. -/

section Index

variable [Hashable α]

/-- A hash table that answers as `List.lookup` does. -/
def index : List (α × β) → Std.HashMap α β
  | [] => ∅
  | (a, b) :: rest => (index rest).insert a b

theorem index_get (entries : List (α × β)) (a : α) : (index entries)[a]? = entries.lookup a := by
  induction entries with
  | nil => simp [index]
  | cons entry rest ih =>
    obtain ⟨k, b⟩ := entry
    simp only [index, Std.HashMap.getElem?_insert, List.lookup_cons, ih]
    grind

/-- `visit`, with a hash set of the nodes seen beside their list. -/
def visitHashed (next : α → List α) : Nat → List α × Std.HashSet α → α → List α × Std.HashSet α
  | 0, state, _ => state
  | depth + 1, (seen, set), a =>
    if a ∈ set then (seen, set)
    else (next a).foldl (visitHashed next depth) (a :: seen, set.insert a)

theorem visitHashed_eq (next : α → List α) (depth : Nat) (todo seen : List α) (set : Std.HashSet α)
    (same : ∀ a, a ∈ set ↔ a ∈ seen) :
    ∃ set', (∀ a, a ∈ set' ↔ a ∈ todo.foldl (visit next depth) seen) ∧
      todo.foldl (visitHashed next depth) (seen, set) =
        (todo.foldl (visit next depth) seen, set') := by
  induction depth generalizing todo seen set with
  | zero => induction todo <;> simp_all [visit, visitHashed]
  | succ depth deeper =>
    induction todo generalizing seen set with
    | nil => exact ⟨set, same, rfl⟩
    | cons a todo ih =>
      simp only [List.foldl_cons, visit, visitHashed, same]
      split
      · exact ih seen set same
      · obtain ⟨set', same', eq⟩ := deeper (next a) (a :: seen) (set.insert a) (by grind)
        exact eq ▸ ih _ set' same'

/-- `ofList`, with hashed keys, and with each key's ancestors computed at most once. -/
def indexed (entries : List (α × β)) : Hierarchy α β parentsOf :=
  let table := index entries
  let next a := table[a]?.elim [] parentsOf
  let search a := ((next a).foldl (visitHashed next (entries.length + 1)) ([], ∅)).1
  let cache := index (entries.map fun entry => (entry.1, Thunk.mk fun _ => search entry.1))
  { entries
    find? a := table[a]?
    ancestors a := cache[a]?.elim [] Thunk.get
    find?_eq := funext (index_get entries)
    ancestors_eq := by
      funext a
      have cached (l : List (α × β)) :
          (l.map fun entry => (entry.1, Thunk.mk fun _ => search entry.1)).lookup a =
            (l.lookup a).map fun _ => Thunk.mk fun _ => search a := by
        induction l <;> grind
      obtain ⟨_, _, eq⟩ := visitHashed_eq next (entries.length + 1) (next a) [] ∅ (by simp)
      have searched : search a = closure next entries.length a := congrArg Prod.fst eq
      rw [show cache[a]? = _ from index_get _ a, cached]
      cases found : entries.lookup a with
      | none => simp [closure, table, index_get, found]
      | some _ => exact searched }

end Index

theorem ext_entries {g h : Hierarchy α β parentsOf} (same : g.entries = h.entries) : g = h := by
  obtain ⟨_, _, _, rfl, rfl⟩ := g
  obtain ⟨_, _, _, rfl, rfl⟩ := h
  cases same
  rfl

@[csimp] theorem ofList_eq_indexed : @ofList = @indexed := by
  funext α β _ parentsOf _ entries
  exact ext_entries rfl

end Hierarchy

end Cedar
