module

public import Cedar.Syntax.Json.Text
public import Proofs.Syntax.Writes

/-! The grammar of JSON is predictable, and the printer writes phrases of it. -/

public section

namespace Cedar.Syntax.Json

theorem document_predictable : Predictable rules document :=
  ⟨by decide +kernel, fun _ s => by cases s; decide +kernel⟩

theorem hex_digits : ∀ d < 16, hexValue (hexCharacter d) = some d ∧ (hexCharacter d).toNat < 128 := by decide +kernel

theorem hexDigit_writes (small : d < 16) : Writes rules hexDigit [hexCharacter d] d :=
  have ⟨value, ascii⟩ := hex_digits d small
  (Writes.map (.test (test := fun c => (hexValue c).isSome) (c := hexCharacter d) (by simp [value]) (.inl ascii))).as rfl (by simp [value])

theorem character_writes (c : Char) : Writes rules (unescaped <|> character '\\' *> escape) (printCharacter c) c := by
  rw [printCharacter]
  split
  next special =>
    rcases special with rfl | rfl
    · exact .right (.after .char (.left .char))
    · exact .right (.after .char (.right (.left .char)))
  split
  · have zero : Writes rules (hexDigitIn 0 0xc) ['0'] 0 :=
      .map (a := '0') (.test (test := fun c => (hexValue c).any fun n => 0 ≤ n && n ≤ 0xc) (by decide) (.inl (by decide)))
    refine .right (.after .char (.right (.right (.left (.after .char (Writes.as (.map (.left (.ap (.ap
      (.both (.left zero) (hexDigit_writes (d := 0) (by decide))) (hexDigit_writes (d := c.toNat / 16) (by omega)))
      (hexDigit_writes (d := c.toNat % 16) (by omega))))) rfl ?_))))))
    simp [hexNumber, Nat.div_add_mod]
  · exact .left (.test (test := fun c => c != '"' && c != '\\' && 0x20 ≤ c.toNat) (by simp_all) (.inr rfl))

theorem text_writes : Writes rules text (printText s) s :=
  (Writes.map (.before (.after .char (.each (items := s.toList) printCharacter fun c _ => character_writes c)) .char)).as
    rfl String.ofList_toList

theorem digits_writes (all : (c :: rest).all Char.isDigit) : Writes rules digits (c :: rest) (c :: rest) := by
  have digit (d : Char) (mem : d ∈ c :: rest) : Writes rules (.token Char.isDigit) [d] d :=
    have h := List.all_eq_true.mp all d mem
    .test h (.inl (by have := isDigit_iff.mp h; omega))
  exact (Writes.both (digit c (.head _)) (.each (items := rest) ([·]) (digit · <| .tail _ ·))).as

theorem number_writes (negative : Bool) (n : Nat) :
    Writes rules number ((if negative then ['-'] else []) ++ decimalDigits n) (numberOf negative (decimalDigits n) true) := by
  have sign : Writes rules ((character '-').means true <|> pure false) (if negative then ['-'] else []) negative := by
    cases negative
    · exact .right .pure
    · exact .left (.means .char)
  obtain ⟨all, _, c, rest, same, zero⟩ := decimalDigits_spec n
  rw [same] at all ⊢
  exact (Writes.ap (.ap (.both sign (.only (digits_writes all) (by by_cases c = '0' <;> simp_all))) .none) .none).as

theorem spelt_writes (ascii : ∀ c ∈ word, c.toNat < 128) : Writes rules (spelt word) word () := by
  induction word with
  | nil => exact .pure
  | cons c _ ih => exact .after (.char (ascii c (.head _))) (ih (ascii · <| .tail _ ·))

theorem bracketed_writes {one : Rule α} {all : List α} (print : α → List Char) (each : ∀ a ∈ all, Writes rules one (print a) a)
    (ascii : opening.toNat < 128 ∧ closing.toNat < 128 := by decide) :
    Writes rules (bracketed opening closing one) (printBracketed opening closing (all.map print)) all := by
  cases all with
  | nil => exact .before (.after (.after (.char ascii.1) .stop) (.right .pure)) (.char ascii.2)
  | cons first rest =>
    refine (Writes.before (.after (.after (.char ascii.1) .stop) (.left (.both (.before (each first (.head _)) .stop)
      (.each (items := rest) (',' :: print ·) fun a mem => ?_)))) (.char ascii.2)).as (by simp [printBracketed, List.flatMap_map])
    exact (Writes.before (.after (.after .char .stop) (each a (.tail _ mem))) .stop).as

theorem printItems_eq : printItems items = items.map characters := by induction items <;> simp_all [printItems]

theorem printMembers_eq : printMembers members = members.map fun m => printText m.1 ++ ':' :: m.2.characters := by
  induction members <;> simp_all [printMembers]

mutual

theorem value_writes (j : Json) (h : j.wellFormed) : Writes rules value j.characters j := by
  refine .symbol ?_
  cases j with
  | string => exact .left (.map text_writes)
  | object members =>
    have h := Bool.and_eq_true_iff.mp h
    rw [characters, printMembers_eq]
    exact .right (.left (.map (.only (bracketed_writes _ fun m mem =>
      .both text_writes (.after (.after (.after .stop .char) .stop) (members_write members h.2 m mem))) h.1)))
  | array items =>
    rw [characters, printItems_eq]
    exact .right (.right (.left (.map (bracketed_writes _ (items_write items h)))))
  | long n =>
    have fits : (long? n).isSome := h
    have small : n.natAbs < 2 ^ 64 := by simp [long?] at fits; omega
    refine .right (.right (.right (.left ((number_writes (n < 0) n.natAbs).as (by simp [characters]) ?_))))
    have same : (if decide (n < 0) then -(n.natAbs : Int) else n.natAbs) = n := by split <;> simp_all <;> omega
    simp only [numberOf, (decimalDigits_spec _).2.1 small, same]
    simp [fits]; omega
  | otherNumber =>
    have zero : decimalDigits 0 = ['0'] := by rw [decimalDigits]; rfl
    exact .right (.right (.right (.left ((number_writes true 0).as (by rw [zero]; rfl) (by rw [zero]; rfl)))))
  | null => exact .right (.right (.right (.right (.left (.means (spelt_writes (by decide)))))))
  | bool b =>
    cases b
    · exact .right (.right (.right (.right (.right (.right (.means (spelt_writes (by decide))))))))
    · exact .right (.right (.right (.right (.right (.left (.means (spelt_writes (by decide))))))))

theorem items_write : ∀ items, itemsWellFormed items → ∀ j ∈ items, Writes rules value j.characters j
  | [], _ => nofun
  | j :: rest, h =>
    have h := Bool.and_eq_true_iff.mp h
    List.forall_mem_cons.mpr ⟨value_writes j h.1, items_write rest h.2⟩

theorem members_write : ∀ members, membersWellFormed members → ∀ m ∈ members, Writes rules value m.2.characters m.2
  | [], _ => nofun
  | (_, j) :: rest, h =>
    have h := Bool.and_eq_true_iff.mp h
    List.forall_mem_cons.mpr ⟨value_writes j h.1, members_write rest h.2⟩

end

theorem read_print {j : Json} (h : j.wellFormed) : read j.print = .ok j :=
  document_predictable.exact.mpr ((Writes.before (.after .stop (value_writes j h)) .stop).as (by simp [print])).derives

end Cedar.Syntax.Json
