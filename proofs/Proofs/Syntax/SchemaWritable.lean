module

public import Cedar.Syntax.Schema.Printer
public import Proofs.Syntax.Yields

/-! Every schema that is read from text is writable. -/

public section

namespace Cedar.Syntax.Schema

def known : (α : Type) → Symbol α → α → Prop
  | _, .type => (·.writable)

theorem name_word (text : String) (h : isName text) : isWord text := (Bool.and_eq_true_iff.mp h).1

theorem name_good : Always known cedarIsAName (isName ·) := .named (.word fun kind => by cases kind <;> decide +kernel)

theorem path_good : Always known (path cedarIsAName) (isPathOf isName ·) := .path name_word name_good

theorem type_good : Always known type (·.writable) := .named .symbol

theorem attributesWritable_iff : attributesWritable all ↔ ∀ a ∈ all, Annotations.wellFormed a.2.1 ∧ a.2.2.2.writable := by
  induction all <;> simp_all [attributesWritable]

theorem lastAttributeWins_distinct (all : List Attribute) :
    distinct ((lastAttributeWins all).map (·.1)) ∧ ∀ a ∈ lastAttributeWins all, a ∈ all := by
  rw [lastAttributeWins]
  split
  · exact ⟨‹_›, fun _ => id⟩
  next repeats =>
    clear repeats
    generalize same : all.foldr _ _ = result
    suffices (result.1.map (·.1)).Nodup ∧ ∀ a ∈ result.1, a ∈ all ∧ a.1 ∈ result.2 from
      ⟨decide_eq_true this.1, fun a mem => (this.2 a mem).1⟩
    induction all generalizing result with
    | nil => subst same; simp
    | cons a _ ih =>
      have later := ih _ rfl
      rw [List.foldr_cons] at same
      generalize List.foldr _ _ _ = state at later same
      grind

theorem record_good : Always known recordType (·.writableRecord) := by
  have one : Always known attributeDeclaration fun a => Annotations.wellFormed a.2.1 ∧ a.2.2.2.writable :=
    .named (.ap (.after type_good) (.ap .any (.both .annotations .any fun _ notes _ _ _ _ _ good => ⟨notes, good⟩)))
  refine .named (.map (.before (.after (.list one))) fun all each => ?_)
  have ⟨once, among⟩ := lastAttributeWins_distinct all
  simp [TypeExpr.writableRecord, TypeExpr.writable, once, attributesWritable_iff.mpr fun a mem => each a (among a mem)]

theorem rules_good : ∀ α (s : Symbol α), Always known (rules s) (known α s) := by
  rintro _ ⟨⟩
  refine .or (.checked (.pair path_good (.optionally (.before (.after type_good)))) ?_) (record_good.so fun _ h => (Bool.and_eq_true_iff.mp h).2)
  rintro ⟨_, _ | element⟩ _ ⟨spelt, inner⟩ made <;> rw [applyType] at made
  · cases made; exact spelt
  · split at made <;> cases made
    exact inner element rfl

theorem commaItems_good {one : Rule α} (w : Always known one P) : Always known (commaItems one) fun all => ∀ a ∈ all, P a :=
  .map (.pair w (.many (.after w))) fun _ => List.forall_mem_cons.mpr

theorem entityTypes_good : Always known entityTypes fun all => ∀ text ∈ all, isPathOf isName text :=
  .named (.or (.before (.after (.or (commaItems_good path_good) (.pure nofun)))) (.map path_good fun _ h => by simpa using h))

theorem entityBody_good : Always known entityBody (·.writable) := by
  refine .or (.map .any fun _ _ => rfl) (.ap (.optionally (.after type_good))
    (.both (.or (.after entityTypes_good) (.pure nofun)) (.optionally (.after record_good)) ?_))
  simp +contextual [EntityBody.writable, Option.all_eq_true]

theorem appliesTo_good : Always known appliesTo (·.writable) := by
  let Part : Applies → Prop
    | .principals all | .resources all => ∀ text ∈ all, isPathOf isName text
    | .context t => contextWritable t
  have record : Always known recordType (contextWritable ·) := record_good.so fun t h => by cases t <;> first | contradiction | exact h
  have one : Always known applies Part := .named (.or (.map (.after entityTypes_good) fun _ => id) (.or (.map (.after entityTypes_good) fun _ => id)
    (.map (.after (.or record (.map path_good fun _ => id))) fun _ => id)))
  refine .named (.checked (.before (.after (.list one))) fun parts _ each made => ?_)
  simp only [needsPrincipalAndResource] at made
  split at made
  case h_2 => cases made
  next principals resources =>
    split at made <;> cases made
    simp only [AppliesTo.writable, Bool.and_eq_true, List.all_eq_true, Option.all_eq_true]
    refine ⟨⟨⟨⟨rfl, ?_⟩, rfl⟩, ?_⟩, fun _ first => ?_⟩
    · obtain ⟨_ | _ | _, mem, ⟨⟩⟩ := List.mem_filterMap.mp (principals ▸ List.mem_cons_self); exact each _ mem
    · obtain ⟨_ | _ | _, mem, ⟨⟩⟩ := List.mem_filterMap.mp (resources ▸ List.mem_cons_self); exact each _ mem
    · obtain ⟨_ | _ | _, mem, ⟨⟩⟩ := List.mem_filterMap.mp (List.mem_of_mem_head? first); exact each _ mem

theorem actionBody_good : Always known actionBody (·.writable) := by
  have one : Always known actionName (·.type.all (isPathOf isName)) := by
    refine .named (.or (.map .any fun _ _ => rfl) (.both name_good (.optionally (.entityTail name_good)) ?_))
    rintro _ head (_ | _) tail
    · rfl
    · exact isPathOf_joinPath name_word head (tail _ rfl).1
  refine .before (.both (.or (.after (.or (.before (.after (commaItems_good one))) (.map one fun _ h => by simpa using h))) (.pure nofun))
    (.optionally appliesTo_good) fun _ parents _ applied => ?_)
  exact Bool.and_eq_true_iff.mpr ⟨List.all_eq_true.mpr parents, (Option.all_eq_true _ _).mpr applied⟩

theorem declaration_good : Always known declaration fun make => ∀ notes, Annotations.wellFormed notes → (make notes).writable := by
  refine .named (.before (.or (.both (.after (commaItems_good name_good)) entityBody_good ?_)
    (.or (.both .any actionBody_good ?_) (.both (.after name_good) (.after type_good) ?_))))
  all_goals simp +contextual [Declarations.writable]

theorem join_good {all : List Declarations} (each : ∀ d ∈ all, d.writable) : (Declarations.join all).writable := by
  simp only [Declarations.writable, Declarations.join, List.all_flatMap, Bool.and_eq_true] at each ⊢
  exact ⟨⟨List.all_eq_true.mpr fun d mem => (each d mem).1.1, List.all_eq_true.mpr fun d mem => (each d mem).1.2⟩,
    List.all_eq_true.mpr fun d mem => (each d mem).2⟩

theorem annotated_good {one : Rule (Annotations → α)} {P : α → Prop} (w : Always known one fun make => ∀ notes, Annotations.wellFormed notes → P (make notes)) :
    Always known (annotated one) P := .both .annotations w fun _ notes _ h => h _ notes

theorem document_good : Always known document (·.writable) := by
  have space : Always known namespaceDeclaration fun make => ∀ notes, Annotations.wellFormed notes → (Document.mk {} [make notes]).writable :=
    .named (.both (.after path_good) (.before (.after (.many (annotated_good (P := (·.writable)) declaration_good)))) fun _ spelt _ each _ notes => by
      simp [Document.writable, spelt, notes, join_good each]; rfl)
  refine .map (.many (annotated_good (P := (·.writable)) (.or (.map space fun _ => id)
    (.map declaration_good fun _ h _ notes => Bool.and_eq_true_iff.mpr ⟨h _ notes, rfl⟩)))) fun parts each => ?_
  simp only [Document.writable, Document.join, List.all_flatMap] at each ⊢
  exact Bool.and_eq_true_iff.mpr ⟨join_good (List.forall_mem_map.mpr fun d mem => (Bool.and_eq_true_iff.mp (each d mem)).1),
    List.all_eq_true.mpr fun d mem => (Bool.and_eq_true_iff.mp (each d mem)).2⟩

theorem read_writable (h : read text limit = .ok d) : d.writable :=
  document_good.holds (read_yields (fun _ s _ => (rules_good _ s).holds) h)

end Cedar.Syntax.Schema
