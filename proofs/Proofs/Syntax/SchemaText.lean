module

public import Cedar.Syntax.Schema.Printer
public import Proofs.Syntax.Terminals

/-! The grammar of schemas is predictable, and the printer writes phrases of it. -/

public section

namespace Cedar.Syntax.Schema

theorem document_predictable : Predictable rules document :=
  ⟨by decide +kernel, fun _ s => by cases s; decide +kernel⟩

theorem name_writes (h : isName text) : Writes rules cedarIsAName [.word text] text :=
  have h := Bool.and_eq_true_iff.mp h
  .named (.word h.1 h.2)

theorem path_writes (h : isPathOf isName text) : Writes rules (path cedarIsAName) (printPath text) text := .path name_writes h

/-! ## Types -/

theorem record_writes (w : Writes rules (trailingCommaList attributeDeclaration) ts all) (once : distinct (all.map (·.1))) :
    Writes rules recordType (%"{" :: (ts ++ [%"}"])) (.record all) :=
  .named (Writes.as (.map (.before (.after .fixed w) .fixed)) rfl (congrArg _ (if_pos once)))

mutual

theorem type_writes (t : TypeExpr) (h : t.writable) : Writes rules type (printType t) t := by
  cases t with
  | name referent text =>
    cases referent <;> first | contradiction | skip
    exact .named (.symbol (.left (Writes.as (.checked (.both (path_writes h) .none) rfl) (by simp [printType]))))
  | set element =>
    exact .named (.symbol (.left (.checked (.both (path_writes (text := "Set") (by decide +kernel))
      (.some (.before (.after .fixed (type_writes element h)) .fixed))) (by simp [applyType]))))
  | record all =>
    have h := Bool.and_eq_true_iff.mp h
    exact .named (.symbol (.right (record_writes (attributes_writes all h.2) h.1)))
  | _ => contradiction

theorem attributes_writes : ∀ all, attributesWritable all → Writes rules (trailingCommaList attributeDeclaration) (printAttributes all) all
  | [], _ => .noItem
  | (key, notes, presence, t) :: rest, h => by
    simp only [attributesWritable, Bool.and_eq_true] at h
    have mark : Writes rules ((#"?").means Presence.optional <|> pure .required) (if presence = .optional then [%"?"] else []) presence := by
      cases presence
      · exact .right .pure
      · exact .left (.means .fixed)
    exact Writes.as (.item (.named (.ap (.ap (.both (.annotations h.1.1) (.right (.string (text := key)))) mark) (.after .fixed (type_writes t h.1.2))))
      (attributes_writes rest h.2)) (by simp [printAttributes]) rfl

end

theorem writableRecord_writes {t : TypeExpr} (h : t.writableRecord) : Writes rules recordType (printType t) t := by
  cases t <;> first | contradiction | skip
  have h := Bool.and_eq_true_iff.mp (Bool.and_eq_true_iff.mp h).2
  exact record_writes (attributes_writes _ h.2) h.1

/-! ## Declarations -/

theorem commaList_writes {one : Rule α} (print : α → List Token) (each : ∀ a ∈ first :: rest, Writes rules one (print a) a) :
    Writes rules (commaList one) (print first ++ rest.flatMap (%"," :: print ·)) (first, rest) :=
  .both (each _ (.head _)) (.each _ fun _ mem => .after .fixed (each _ (.tail _ mem)))

theorem single_writes {one : Rule α} (w : Writes rules one ts a) : Writes rules (commaItems one) ts [a] :=
  Writes.as (.map (.both w .stop))

theorem entityTypes_writes {all : List String} (h : ∀ text ∈ all, isPathOf isName text) : Writes rules entityTypes (printList printPath all) all := by
  cases all with
  | nil => exact .named (.left (.before (.after .fixed (.right .pure)) .fixed))
  | cons => exact .named (.left (.before (.after .fixed (.left (.map (commaList_writes printPath (path_writes <| h · ·))))) .fixed))

theorem optional_writes {one : Rule α} {given : Option α} (print : α → List Token) (w : ∀ a, given = some a → Writes rules one (print a) a) :
    Writes rules (optionally one) (printOptional print given) given := by
  cases given
  · exact .none
  · exact .some (w _ rfl)

theorem entityBody_writes {body : EntityBody} (h : body.writable) : Writes rules entityBody (printEntityBody body) body := by
  cases body with
  | enum first rest =>
    exact .left (.map (.before (.after (.after .fixed .fixed) (commaList_writes (first := first) (rest := rest) ([.string ·]) fun _ _ => .string)) .fixed))
  | standard parents shape tags =>
    simp only [EntityBody.writable, Bool.and_eq_true, List.all_eq_true, Option.all_eq_true] at h
    exact .right (.ap (.both (.left (.after .fixed (entityTypes_writes h.1.1)))
      (optional_writes printType fun _ same => .after .none (writableRecord_writes (h.1.2 _ same))))
      (optional_writes (%"tags" :: printType ·) fun _ same => .after .fixed (type_writes _ (h.2 _ same))))

theorem actionName_writes {parent : ActionName} (h : parent.type.all (isPathOf isName)) :
    Writes rules actionName (printActionName parent) parent := by
  obtain ⟨_ | text, id⟩ := parent
  · exact .named (.left (.map .string))
  · obtain ⟨first, rest, ts, same, joined, head, tail⟩ := Writes.entityParts name_writes h id
    exact .named (.right (Writes.as (.both head (.some tail)) same.symm (by simp [joined])))

theorem appliesTo_writes {a : AppliesTo} (h : a.writable) : Writes rules appliesTo (printAppliesTo a) a := by
  obtain ⟨principals, resources, context⟩ := a
  simp only [AppliesTo.writable, Bool.and_eq_true, List.all_eq_true] at h
  obtain ⟨⟨⟨⟨somePrincipal, ps⟩, someResource⟩, rs⟩, known⟩ := h
  have last : Writes rules (trailingCommaList applies) (printOptional (%"context" :: %":" :: printType ·) context) (context.toList.map .context) := by
    obtain _ | t := context
    · exact .noItem
    refine .lastItem (.named (.right (.right (.map (.after (.after .fixed .fixed) (?_ : Writes rules _ (printType t) t))))))
    rw [Option.all_some, contextWritable.eq_def] at known
    split at known
    · exact .right (.map (path_writes known))
    · exact .left (writableRecord_writes known)
  refine .named (Writes.as (.checked (.before (.after (.after .fixed .fixed)
    (.item (.named (.left (.map (.after (.after .fixed .fixed) (entityTypes_writes ps)))))
    (.item (.named (.right (.left (.map (.after (.after .fixed .fixed) (entityTypes_writes rs)))))) last))) .fixed) ?_) ?_ rfl)
  · cases principals <;> cases resources <;> cases context <;> first | contradiction | rfl
  · simp [printAppliesTo]

theorem actionBody_writes {body : ActionBody} (h : body.writable) : Writes rules actionBody (printActionBody body) body := by
  obtain ⟨parents, applied⟩ := body
  simp only [ActionBody.writable, Bool.and_eq_true, List.all_eq_true] at h
  have later := optional_writes (given := applied) printAppliesTo fun _ same => appliesTo_writes (by simpa [same] using h.2)
  cases parents with
  | nil => exact Writes.as (.before (.both (.right .pure) later) .none) (by simp [printActionBody]) rfl
  | cons =>
    exact Writes.as (.before (.both (.left (.after .fixed (.left (.before (.after .fixed
      (.map (commaList_writes printActionName (actionName_writes <| h.1 · ·)))) .fixed)))) later) .none)
      (by simp [printActionBody, printList]) rfl

/-- Each declaration by itself. -/
def Declarations.parts (all : Declarations) : List Declarations :=
  all.commonTypes.map ({ commonTypes := [·] }) ++ (all.entityTypes.map ({ entityTypes := [·] }) ++ all.actions.map ({ actions := [·] }))

theorem flatMap_nothing (all : List α) : (all.flatMap fun _ => ([] : List β)) = [] := by simp

theorem Declarations.join_parts (all : Declarations) : .join all.parts = all := by
  simp [join, parts, List.flatMap_map, flatMap_nothing]

/-- The declarations are items of any rule that has them among its phrases. -/
theorem declarations_write {all : Declarations} {one : Rule α} (tree : Declarations → α) (h : all.writable)
    (among : ∀ {notes ts make}, Annotations.wellFormed notes → Writes rules declaration ts make →
      Writes rules one (printAnnotations notes ++ ts) (tree (make notes)))
    (later : Writes rules (many one) us rest) : Writes rules (many one) (printDeclarations all ++ us) (all.parts.map tree ++ rest) := by
  simp only [Declarations.writable, Bool.and_eq_true, List.all_eq_true] at h
  simp only [printDeclarations, Declarations.parts, List.map_append, List.map_map, List.append_assoc]
  refine .eachThen (fun d mem => ?_) (.eachThen (fun d mem => ?_) (.eachThen (fun d mem => ?_) later))
  · have h := h.1.1 d mem
    exact among h.1.1 (.named (.before (.right (.right (.both (.after .fixed (name_writes h.1.2)) (.after .fixed (type_writes _ h.2))))) .fixed))
  · have h := h.1.2 d mem
    exact among h.1.1 (.named (.before (.left (.both (.after .fixed (single_writes (name_writes h.1.2))) (entityBody_writes h.2))) .fixed))
  · have h := h.2 d mem
    exact among h.1 (.named (.before (.right (.left (.both (.after .fixed (single_writes (.right (.string (text := d.name))))) (actionBody_writes h.2)))) .fixed))

theorem read_print {d : Document} (h : d.writable) : read (print d) = .ok d := by
  simp only [Document.writable, Bool.and_eq_true, List.all_eq_true] at h
  refine document_predictable.readRendered (Writes.as (.map (declarations_write (⟨·, []⟩) h.1
    (fun notes w => .both (.annotations notes) (.right (.map w)))
    (.eachThen (things := d.namespaces) (print := printNamespace) (tree := (⟨{}, [·]⟩)) (fun n mem => ?_) .stop))) (by simp) ?_)
  · have h := h.2 n mem
    exact Writes.as (.both (.annotations h.1.1) (.left (.map (.named (.both (.after .fixed (path_writes h.1.2)) (.before (.after .fixed
      (declarations_write id h.2 (fun notes w => .both (.annotations notes) w) .stop)) .fixed))))))
      (by simp [printNamespace]) (by simp [Declarations.join_parts])
  · simp [Document.join, Declarations.join, Declarations.parts, List.flatMap_map, flatMap_nothing]

end Cedar.Syntax.Schema
