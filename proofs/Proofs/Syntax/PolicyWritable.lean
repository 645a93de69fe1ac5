module

public import Cedar.Syntax.Policy.Grammar
public import Proofs.Syntax.Yields

/-! Every policy that is read from text is writable. -/

public section

namespace Cedar.Syntax.Policy

open Written (allWritable fieldsWritable)

abbrev Good (e : Written.Expr) : Prop := e.writable .text

def known : (α : Type) → Symbol α → α → Prop
  | _, .expr => Good
  | _, .principalTarget | _, .resourceTarget => (Written.targetWritable ·)
  | _, .actionEntity => (Written.actionWritable ·)
  | _, .actionGroups => (Written.actionScopeWritable ·)

theorem allWritable_iff : allWritable format all ↔ ∀ e ∈ all, e.writable format := by induction all <;> simp_all [allWritable]

theorem fieldsWritable_iff : fieldsWritable format all ↔ ∀ field ∈ all, field.2.writable format := by
  induction all <;> simp_all [fieldsWritable]

theorem identifier_word (name : String) (h : isIdentifier name) : isWord name := (Bool.and_eq_true_iff.mp h).1

theorem type_good : Always known (path identifier) (isTypeName ·) := .path identifier_word .identifier

theorem expr_good : Always known expr Good := .named .symbol

theorem arguments_good : Always known arguments (allWritable .text ·) :=
  .before (.after ((Always.list expr_good).so fun _ => allWritable_iff.mpr))

theorem startingWithName_good : Always known startingWithName Good := by
  let Tail : AfterName → Prop
    | .entity rest _ => ∀ name ∈ rest, isIdentifier name
    | .call all => allWritable .text all
    | .nothing => True
  refine .named (.checked (.pair (R := Tail) .identifier
    (.or (.map (.entityTail .identifier) fun _ h => h.1) (.or (.map arguments_good fun _ => id) (.pure trivial)))) ?_)
  rintro ⟨name, _ | _ | _⟩ _ ⟨head, tail⟩ made <;> simp only [applyName] at made
  · cases made; exact isPathOf_joinPath identifier_word head tail
  · split at made <;> cases made
    have exists_ : ∀ name ∈ ["decimal", "ip", "datetime", "duration"], Written.isExtension name := by decide +kernel
    simp [Good, Written.Expr.writable, exists_ name (of_decide_eq_true ‹_›), show allWritable _ _ = true from tail, *]
  · cases found : Written.variableNamed name <;> rw [found] at made <;> cases made; rfl

theorem longLiteral_good (h : longLiteral n = .ok e) : Good e := by rw [longLiteral] at h; split at h <;> cases h; assumption

def GoodOperand : Operand → Prop
  | .number _ => True
  | .other e => Good e

theorem operand_good : ∀ (o : Operand) e, GoodOperand o → o.expr = .ok e → Good e
  | .number _, _, _, h => longLiteral_good h
  | .other _, _, good, rfl => good

theorem primary_good : Always known primary GoodOperand := by
  refine .named (.or (.map .any fun _ _ => trivial) (.map (P := Good) ?_ fun _ => id))
  refine .or (.means rfl) (.or (.means rfl) (.or (.map .any fun _ _ => rfl) (.or startingWithName_good (.or (.before (.after expr_good)) (.or ?_ ?_)))))
  · exact .map (.before (.after (.list expr_good))) fun _ => allWritable_iff.mpr
  · exact .map (.before (.after (.only (.list (.pair .any (.after expr_good)))))) fun _ ⟨each, once⟩ =>
      Bool.and_eq_true_iff.mpr ⟨once, fieldsWritable_iff.mpr fun _ mem => (each _ mem).2⟩

theorem applyMethod_good (good : Good receiver) (each : allWritable .text all) (h : applyMethod receiver name all = .ok e) : Good e := by
  unfold applyMethod at h
  repeat' split at h
  all_goals cases h
  all_goals simp_all [Good, Written.Expr.writable, allWritable]

theorem member_good : Always known member GoodOperand := by
  have one : Always known access fun a => ∀ all, a.2 = some all → allWritable .text all :=
    .named (.or ((Always.pair .any (.optionally arguments_good)).so fun _ h => h.2) (.map .any fun _ _ => nofun))
  refine .named (.checked (.pair primary_good (.many one)) ?_)
  rintro ⟨target, accesses⟩ result ⟨good, each⟩ made
  dsimp only at good each made
  induction accesses generalizing target with
  | nil => cases made; exact good
  | cons next _ ih =>
    obtain ⟨_, first, later⟩ := bind_eq_ok.mp (List.foldlM_cons.symm.trans made)
    refine ih _ ?_ (each · <| .tail _ ·) later
    obtain ⟨_, _ | _⟩ := next <;> obtain ⟨receiver, whole, applied⟩ := bind_eq_ok.mp first
    · cases applied; exact operand_good _ receiver good whole
    · obtain ⟨_, method, ⟨⟩⟩ := bind_eq_ok.mp applied
      exact applyMethod_good (operand_good _ _ good whole) (each _ (.head _) _ rfl) method

theorem unary_good : Always known unary Good := by
  have signs op (n : Nat) e (h : Good e) : Good (n.repeat (.unary op) e) := by induction n <;> assumption
  have plain : Always known (.checked Operand.expr member) Good := .checked member_good operand_good
  refine .named (.or (.both .any plain fun _ _ => signs _ _) (.or (.both .any (.checked member_good ?_) fun _ _ => signs _ _) plain))
  rintro (_ | _) _ good made
  · exact longLiteral_good made
  · cases made; exact good

theorem chain_good (w : Always known operand Good) : Always known (.named name (chain operand operator)) Good := by
  refine .named (.both w (.many (.pair .any w)) fun first good rest each => ?_)
  induction rest generalizing first with
  | nil => exact good
  | cons _ _ ih => exact ih _ (Bool.and_eq_true_iff.mpr ⟨good, (each _ (.head _)).2⟩) (each · <| .tail _ ·)

theorem relation_good : Always known relation Good := by
  have sum : Always known add Good := chain_good (chain_good unary_good)
  refine .named (.both (R := fun complete => ∀ left, Good left → Good (complete left)) sum ?_ fun _ left _ h => h _ left)
  refine .or (.both .any sum ?_) (.or (.after (.or (.both .identifier (.many (.after .identifier)) ?_) (.map .any ?_)))
    (.or (.map .any fun _ _ _ => id) (.or (.both (.after type_good) (.optionally (.after sum)) ?_) (.pure fun _ => id))))
  rotate_right
  · rintro _ _ (_ | _) <;> simp_all [Good, Written.Expr.writable]
  all_goals simp +contextual [Good, Written.Expr.writable]

theorem entity_good : Always known entity (isTypeName ·.type) :=
  .named (.both .identifier (.entityTail .identifier) fun _ head _ tail => isPathOf_joinPath identifier_word head tail.1)

theorem rules_good : ∀ α (s : Symbol α), Always known (rules s) (known α s) := by
  have act : Always known actionEntity (Written.actionWritable ·) := .named ((Always.only entity_good).so fun _ => Bool.and_eq_true_iff.mpr)
  intro _ s
  cases s with
  | expr =>
    exact .or (chain_good (chain_good relation_good)) (.ap (.after expr_good) (.both (.after expr_good) (.after expr_good)
      fun _ a _ b _ c => Bool.and_eq_true_iff.mpr ⟨Bool.and_eq_true_iff.mpr ⟨a, b⟩, c⟩))
  | principalTarget | resourceTarget => exact .or (.map entity_good fun _ => id) (.or (.means rfl) (.before (.after .symbol)))
  | actionEntity => exact .or act (.before (.after .symbol))
  | actionGroups =>
    exact .or (.map act fun _ => id) (.or (.map (.before (.after (.list .symbol))) fun _ => List.all_eq_true.mpr) (.before (.after .symbol)))

theorem constraint_good (w : Always known (refer symbol) (Written.targetWritable ·)) : Always known (constraint symbol) (Written.scopeWritable ·) := by
  refine .or (.both (.after type_good) (.optionally (.after w)) ?_) (.or (.map (.after w) fun _ => id) (.or (.map (.after w) fun _ => id) (.pure rfl)))
  rintro _ _ (_ | _) <;> simp_all [Written.scopeWritable]

theorem policy_good : Always known policy (·.writable .text) := by
  have acts : Always known action (Written.actionScopeWritable ·) :=
    .named (.after (.or (.map (.after .symbol) fun _ => id) (.or (.after .symbol) (.pure rfl))))
  have body : Always known condition (Good ·.body) := .named (.both .any (.before (.after expr_good)) fun _ _ _ => id)
  refine .named (.before (.ap (.many body) (.ap (.before (.before (.after (constraint_good .symbol))))
    (.ap (.after acts) (.ap (.after (constraint_good .symbol)) (.both .annotations .any ?_))))))
  simp +contextual [Written.Policy.writable]

theorem read_writable (h : read text limit = .ok all) : ∀ p ∈ all, p.writable .text :=
  (Always.many policy_good).holds (read_yields (fun _ s _ => (rules_good _ s).holds) h)

end Cedar.Syntax.Policy
