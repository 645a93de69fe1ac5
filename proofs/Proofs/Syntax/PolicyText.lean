module

public import Cedar.Syntax.Policy.Grammar
public import Cedar.Syntax.Policy.Printer
public import Proofs.Syntax.Terminals

/-! The grammar of policies is predictable, and the printer writes phrases of it. -/

public section

namespace Cedar.Syntax.Policy

open Written (Binary)

theorem rules_predictable : ∀ β (s : Symbol β), (rules s).predictable rules := by
  intro _ s
  cases s <;> decide +kernel

theorem policies_predictable : Predictable rules policies := ⟨by decide +kernel, rules_predictable⟩

/-! ## Levels -/

/-- The tokens are the start of a chain, which may go on. -/
def Chains (operand : Rule Written.Expr) (operator : Rule Binary) (ts : List Token) (e : Written.Expr) : Prop :=
  ∀ us rest, Writes rules (many (Prod.mk <$> operator <*> operand)) us rest →
    Writes rules (chain operand operator) (ts ++ us) (rest.foldl (fun left (op, right) => .binary op left right) e)

theorem Chains.start (w : Writes rules operand ts e) : Chains operand operator ts e := fun _ _ later => .both w later

theorem Chains.stop (c : Chains operand operator ts e) : Writes rules (.named name (chain operand operator)) ts e :=
  .named (Writes.as (c _ _ .stop))

theorem Chains.link (c : Chains operand operator ts a) (o : Writes rules operator [t] op) (w : Writes rules operand us b) :
    Chains operand operator (ts ++ t :: us) (.binary op a b) := fun _ _ later => Writes.as (c _ _ (.again (.both o w) later))

/-- The tokens are a member, to which more accesses may be added. -/
def Accessible (ts : List Token) (e : Written.Expr) : Prop :=
  ∀ us accesses result, Writes rules (many access) us accesses → accesses.foldlM applyAccess (.other e) = .ok result →
    Writes rules member (ts ++ us) result

theorem Accessible.start (w : Writes rules primary ts (.other e)) : Accessible ts e :=
  fun _ _ _ later applied => .named (.checked (.both w later) applied)

theorem Accessible.stop (m : Accessible ts e) : Writes rules member ts (.other e) := Writes.as (m _ _ _ .stop rfl)

theorem Accessible.link (m : Accessible ts a) (w : Writes rules access us next) (applied : applyAccess (.other a) next = .ok (.other b)) :
    Accessible (ts ++ us) b := fun _ _ _ later rest => Writes.as (m _ _ _ (.again w later) (by simpa [applied] using rest))

/-- The tokens stand for `e` at a level. -/
def At : Nat → List Token → Written.Expr → Prop
  | 1 => Writes rules expr
  | 2 => Chains and ((#"||").means .or)
  | 3 => Chains relation ((#"&&").means .and)
  | 4 => Writes rules relation
  | 5 => Chains mult ((#"+").means .add <|> (#"-").means .sub)
  | 6 => Chains unary ((#"*").means .mul)
  | 7 => Writes rules unary
  | _ => Accessible

theorem At.up : ∀ {l}, 1 ≤ l → l < 8 → At (l + 1) ts e → At l ts e
  | 1, _, _, h => Writes.named (.symbol (.left (Chains.stop h)))
  | 2, _, _, h | 5, _, _, h => Chains.start (Chains.stop h)
  | 3, _, _, h | 6, _, _, h => Chains.start h
  | 4, _, _, h => Writes.named (Writes.as (.both (Chains.stop h) (.right (.right (.right (.right .pure))))))
  | 7, _, _, h => Writes.named (.right (.right (.checked (Accessible.stop h) rfl)))

theorem At.loosen (h : At m ts e) (low : 1 ≤ l) (le : l ≤ m) (high : m ≤ 8) : At l ts e := by
  induction le with
  | refl => exact h
  | step le ih => exact ih (.up (Nat.le_trans low le) high h) (Nat.le_of_succ_le high)

theorem level_bounds (e : Written.Expr) : 1 ≤ level e ∧ level e ≤ 8 := by
  unfold level
  split <;> first | decide | (rename_i op _ _; cases op <;> decide)

theorem At.top (h : At (level e) ts e) : Writes rules expr ts e :=
  h.loosen (l := 1) (Nat.le_refl _) (level_bounds e).1 (level_bounds e).2

theorem At.wrapped (h : At (level e) ts e) (l : Nat) (bounds : 1 ≤ l ∧ l ≤ 8 := by decide) : At l (atLevel l e ts) e := by
  rw [atLevel]
  split
  · exact h.loosen bounds.1 ‹_› (level_bounds e).2
  · refine At.loosen (m := 8) (Accessible.start (.named (.right (.map ?_)))) bounds.1 bounds.2 (Nat.le_refl _)
    exact .right (.right (.right (.right (.left (.before (.after .fixed h.top) .fixed)))))

/-! ## Forms -/

theorem startingWithName_writes (first : Writes rules identifier [.word name] name)
    (later : Writes rules ((fun (rest, id) => .entity rest id) <$> entityTail identifier <|> .call <$> arguments <|> pure AfterName.nothing) ts after)
    (applied : applyName name after = .ok e) : Accessible (.word name :: ts) e :=
  Accessible.start (.named (.right (.map (.right (.right (.right (.left (.named (.checked (.both first later) applied)))))))))

theorem number_member (small : n < 2 ^ 64) : Writes rules member [.number n] (.number n) :=
  .named (.checked (.both (.named (.left (.map .number))) .stop) (congrArg (Except.ok <| Operand.number ·) ((decimalDigits_spec n).2.1 small)))

theorem one_sign (w : Writes rules sign [t] t) : Writes rules (signsAlike sign) [t] 0 := .map (a := []) (.only (.after w .stop) rfl)

theorem literal_writes (h : (Written.Expr.lit literal).writable .text) : At (level (.lit literal)) (printLiteral literal) (.lit literal) := by
  cases literal with
  | bool b =>
    cases b
    · exact Accessible.start (.named (.right (.map (.right (.left (.means .fixed))))))
    · exact Accessible.start (.named (.right (.map (.left (.means .fixed)))))
  | string => exact Accessible.start (.named (.right (.map (.right (.right (.left (.map .string)))))))
  | entity uid =>
    obtain ⟨first, rest, ts, same, joined, name, tail⟩ := Writes.entityParts (rules := rules) .identifier h uid.id
    rw [printLiteral, same]
    exact startingWithName_writes name (.left (.map tail)) (by simp [applyName, joined])
  | long n =>
    have fits : (long? n).isSome := h
    have small : n.natAbs < 2 ^ 64 := by simp [long?] at fits; omega
    rw [printLiteral]
    split
    · refine Writes.named (.right (.left (.both (one_sign .fixed) (.checked (b := Written.Expr.lit (.long n)) (number_member small) ?_))))
      rw [negativeLiteral, show -(n.natAbs : Int) = n by omega, longLiteral, if_pos fits]
    · refine Writes.named (.right (.right (.checked (number_member small) ?_)))
      rw [Operand.expr, show (n.natAbs : Int) = n by omega, longLiteral, if_pos fits]

theorem arguments_writes (w : Writes rules (trailingCommaList expr) ts all) : Writes rules arguments (%"(" :: (ts ++ [%")"])) all :=
  .before (.after .fixed w) .fixed

theorem Accessible.method (m : Accessible ts a) (w : Writes rules (trailingCommaList expr) us all) (spelt : isIdentifier name)
    (applied : applyMethod a name all = .ok e) : Accessible (ts ++ %"." :: printCall name us) e :=
  m.link (.named (.left (.both (.after .fixed (.identifier spelt)) (.some (arguments_writes w))))) (by simp [applyAccess, Operand.expr, applied])

theorem builtin_methods : ∀ op ∈ Binary.methods,
    isIdentifier op.name ∧ Written.isExtension op.name = false ∧ Binary.methods.find? (·.name = op.name) = some op := by decide +kernel

theorem extension_identifier (h : Written.isExtension name) : isIdentifier name := by
  obtain ⟨p, mem, same⟩ := List.lookup_isSome_iff.mp h
  rw [beq_iff_eq.mp same]
  clear same
  revert p
  decide +kernel

theorem binary_writes (ha : At (level a) as a) (hb : At (level b) bs b) (op : Binary) : At (operatorLevel op)
    (if operatorLevel op = 8 then atLevel 8 a as ++ %"." :: printCall op.name bs
     else atLevel (if operatorLevel op = 4 then 5 else operatorLevel op) a as ++ operatorToken op :: atLevel (operatorLevel op + 1) b bs)
    (.binary op a b) := by
  have related {op t} (w : Writes rules relationalOperator [t] op) : At 4 (atLevel 5 a as ++ t :: atLevel 5 b bs) (.binary op a b) :=
    have left : Writes rules add _ a := Chains.stop (ha.wrapped 5)
    have right : Writes rules add _ b := Chains.stop (hb.wrapped 5)
    Writes.named (Writes.as (.both left (.left (.both w right))))
  have method {op} (mem : op ∈ Binary.methods) : At 8 (atLevel 8 a as ++ %"." :: printCall op.name bs) (.binary op a b) :=
    have ⟨spelt, builtin, found⟩ := builtin_methods op mem
    Accessible.method (ha.wrapped 8) (.lastItem hb.top) spelt (by simp [applyMethod, builtin, found])
  cases op
  case or => exact Chains.link (ha.wrapped 2) (.means .fixed) (Chains.stop (hb.wrapped 3))
  case and => exact Chains.link (ha.wrapped 3) (.means .fixed) (hb.wrapped 4)
  case add => exact Chains.link (ha.wrapped 5) (.left (.means .fixed)) (Chains.stop (hb.wrapped 6))
  case sub => exact Chains.link (ha.wrapped 5) (.right (.means .fixed)) (Chains.stop (hb.wrapped 6))
  case mul => exact Chains.link (ha.wrapped 6) (.means .fixed) (hb.wrapped 7)
  case less => exact related (.named (.left (.means .fixed)))
  case lessEq => exact related (.named (.right (.left (.means .fixed))))
  case greaterEq => exact related (.named (.right (.right (.left (.means .fixed)))))
  case greater => exact related (.named (.right (.right (.right (.left (.means .fixed))))))
  case notEq => exact related (.named (.right (.right (.right (.right (.left (.means .fixed)))))))
  case eq => exact related (.named (.right (.right (.right (.right (.right (.left (.means .fixed))))))))
  case mem => exact related (.named (.right (.right (.right (.right (.right (.right (.means .fixed))))))))
  all_goals exact method (by decide)

theorem variable_spelt (v : Var) :
    isIdentifier (Written.variableName v) ∧ Written.variableNamed (Written.variableName v) = some v := by
  cases v <;> decide +kernel

theorem constructor_writes (w : Writes rules (trailingCommaList expr) ts all) (known : Written.isExtension name)
    (makes : Written.isConstructor name) : Accessible (printCall name ts) (.call name all) :=
  startingWithName_writes (.identifier (extension_identifier known)) (.right (.left (.map (arguments_writes w)))) (if_pos makes)

mutual

theorem expr_writes (e : Written.Expr) (h : e.writable .text) : At (level e) (printExpr e) e := by
  cases e
  case lit literal => exact literal_writes h
  all_goals simp only [Written.Expr.writable, Bool.and_eq_true] at h
  case var v =>
    exact startingWithName_writes (.identifier (variable_spelt v).1) (.right (.right .pure)) (by simp [applyName, variable_spelt])
  case ite a b c =>
    exact Writes.named (.symbol (.right (Writes.as (.ap (.both (.after .fixed (expr_writes a h.1.1).top) (.after .fixed (expr_writes b h.1.2).top))
      (.after .fixed (expr_writes c h.2).top)) (by simp [printExpr]) rfl)))
  case unary op a =>
    have operand : Accessible _ a := (expr_writes a h).wrapped 8
    cases op
    · exact Writes.named (.left (.both (one_sign .fixed) (.checked operand.stop rfl)))
    · exact Writes.named (.right (.left (.both (one_sign .fixed) (.checked operand.stop rfl))))
    · have builtin : Written.isExtension "isEmpty" = false := by decide +kernel
      exact Accessible.method (name := "isEmpty") (e := .unary .isEmpty a) operand .noItem (by decide +kernel) (by simp [applyMethod, builtin])
  case binary op a b => exact binary_writes (expr_writes a h.1) (expr_writes b h.2) op
  case getAttr a name =>
    exact Accessible.link ((expr_writes a h).wrapped 8) (.named (.right (.map (.before (.after .fixed .string) .fixed)))) rfl
  case has a name rest =>
    have left : Writes rules add _ a := Chains.stop ((expr_writes a h.1).wrapped 5)
    cases rest with
    | nil => exact Writes.named (.both left (.right (.left (.after .fixed (.right (.map .string))))))
    | cons next rest =>
      have spelt : ∀ part ∈ name :: next :: rest, isIdentifier part := by simpa using h.2
      exact Writes.named (.both left (.right (.left (.after .fixed (.left (.both (.identifier (spelt name (by simp)))
        (.each (items := next :: rest) (fun next => [%".", .word next]) fun _ mem => .after .fixed (.identifier (spelt _ (.tail _ mem))))))))))
  case like a _ =>
    exact Writes.named (.both (Chains.stop ((expr_writes a h).wrapped 5)) (.right (.right (.left (.map (.after .fixed (.named .pattern)))))))
  case is a _ =>
    exact Writes.named (Writes.as (.both (Chains.stop ((expr_writes a h.1).wrapped 5))
      (.right (.right (.right (.left (.both (.after .fixed (.path .identifier h.2)) .none)))))) (by simp [printExpr]) rfl)
  case isIn a _ b =>
    exact Writes.named (Writes.as (.both (Chains.stop ((expr_writes a h.1.1).wrapped 5)) (.right (.right (.right (.left
      (.both (.after .fixed (.path .identifier h.1.2)) (.some (.after .fixed (Chains.stop ((expr_writes b h.2).wrapped 5)))))))))) rfl rfl)
  case set elements =>
    exact Accessible.start (.named (.right (.map (.right (.right (.right (.right (.right (.left
      (.map (.before (.after .fixed (all_writes elements h)) .fixed)))))))))))
  case record fields =>
    exact Accessible.start (.named (.right (.map (.right (.right (.right (.right (.right (.right
      (.map (.before (.after .fixed (.only (fields_writes fields h.2) h.1)) .fixed)))))))))))
  case call name all =>
    cases all with
    | nil => exact constructor_writes .noItem h.1.1 (by simpa using h.2)
    | cons first rest =>
      have parts := Bool.and_eq_true_iff.mp h.1.2
      rw [printExpr]
      split
      · exact constructor_writes (.item (expr_writes first parts.1).top (all_writes rest parts.2)) h.1.1 ‹_›
      · exact Accessible.method (e := .call name (first :: rest)) ((expr_writes first parts.1).wrapped 8) (all_writes rest parts.2) (extension_identifier h.1.1)
          (by simp [applyMethod, *])

theorem all_writes : ∀ all, Written.allWritable .text all → Writes rules (trailingCommaList expr) (printAll all) all
  | [], _ => .noItem
  | e :: rest, h =>
    have h := Bool.and_eq_true_iff.mp h
    .item (expr_writes e h.1).top (all_writes rest h.2)

theorem fields_writes : ∀ fields, Written.fieldsWritable .text fields →
    Writes rules (trailingCommaList (Prod.mk <$> (identifier <|> string) <*> (#":" *> expr))) (printFields fields) fields
  | [], _ => .noItem
  | (_, e) :: rest, h =>
    have h := Bool.and_eq_true_iff.mp h
    .item (.both (.right .string) (.after .fixed (expr_writes e h.1).top)) (fields_writes rest h.2)

end

/-! ## Policies -/

theorem entity_writes {uid : EntityUID} (h : isTypeName uid.type) : Writes rules entity (printEntity uid.type uid.id) uid := by
  obtain ⟨first, rest, ts, same, joined, name, tail⟩ := Writes.entityParts (rules := rules) .identifier h uid.id
  exact .named (Writes.as (.both name tail) same.symm (by simp [joined]))

theorem constraint_writes (rule : rules symbol = target slot symbol) (w : Writes rules slot [t] t) (h : Written.scopeWritable scope) :
    Writes rules (constraint symbol) (printConstraint t scope) scope := by
  have named {e} (h : Written.targetWritable e) : Writes rules (refer symbol) (printTarget t e) e := by
    refine .symbol (rule ▸ ?_)
    cases e
    · exact .left (.map (entity_writes h))
    · exact .right (.left (.means w))
  cases scope with
  | any => exact .right (.right (.right .pure))
  | eq => exact .right (.right (.left (.map (.after .fixed (named h)))))
  | mem => exact .right (.left (.map (.after .fixed (named h))))
  | is => exact .left (Writes.as (.both (.after .fixed (.path .identifier h)) .none) (by simp [printConstraint]))
  | isMem =>
    have h := Bool.and_eq_true_iff.mp h
    exact .left (.both (.after .fixed (.path .identifier h.1)) (.some (.after .fixed (named h.2))))

theorem action_writes (h : Written.actionScopeWritable scope) : Writes rules action (printAction scope) scope := by
  have one {uid} (h : Written.actionWritable uid) : Writes rules actionEntity (printEntity uid.type uid.id) uid :=
    have h := Bool.and_eq_true_iff.mp h
    .named (.only (entity_writes h.1) h.2)
  cases scope with
  | any => exact .named (.after .fixed (.right (.right .pure)))
  | eq => exact .named (.after .fixed (.left (.map (.after .fixed (.symbol (.left (one h)))))))
  | mem => exact .named (.after .fixed (.right (.left (.after .fixed (.symbol (.left (.map (one h))))))))
  | memAny uids =>
    have all : Writes rules (trailingCommaList (refer .actionEntity)) (uids.flatMap fun uid => printEntity uid.type uid.id ++ [%","]) uids := by
      induction uids with
      | nil => exact .noItem
      | cons uid _ ih =>
        have h := Bool.and_eq_true_iff.mp h
        exact Writes.as (.item (.symbol (.left (one h.1))) (ih h.2)) (by simp)
    exact .named (.after .fixed (.right (.left (.after .fixed (.symbol (.right (.left (.map (.before (.after .fixed all) .fixed)))))))))

theorem condition_writes {c : Written.Condition} (h : c.body.writable .text) : Writes rules condition (printCondition c) c := by
  have body : Writes rules (#"{" *> expr <* #"}") _ c.body := .before (.after .fixed (expr_writes _ h).top) .fixed
  obtain ⟨_ | _, _⟩ := c
  · exact .named (.both (.left (.means .fixed)) body)
  · exact .named (.both (.right (.means .fixed)) body)

theorem policy_writes {p : Written.Policy} (h : p.writable .text) : Writes rules policy (printPolicy p) p := by
  simp only [Written.Policy.writable, Bool.and_eq_true, List.all_eq_true] at h
  obtain ⟨⟨⟨⟨annotated, principal⟩, acts⟩, resource⟩, conditions⟩ := h
  have effect : Writes rules ((#"permit").means Effect.permit <|> (#"forbid").means .forbid)
      [if p.effect = .permit then %"permit" else %"forbid"] p.effect := by
    cases p.effect
    · exact .left (.means .fixed)
    · exact .right (.means .fixed)
  refine .named (Writes.as (.before (.ap (.ap (.ap (.ap (.both (.annotations annotated) effect)
    (.after (.after .fixed .fixed) (constraint_writes rfl .fixed principal))) (.after .fixed (action_writes acts)))
    (.before (.before (.after (.after .fixed .fixed) (constraint_writes rfl .fixed resource)) .none) .fixed))
    (.each printCondition fun _ mem => condition_writes (conditions _ mem))) .fixed) ?_ rfl)
  simp [printPolicy]

theorem read_print {all : List Written.Policy} (h : ∀ p ∈ all, p.writable .text) : read (print all) = .ok all :=
  policies_predictable.readRendered (.each printPolicy fun _ mem => policy_writes (h _ mem))

end Cedar.Syntax.Policy
