module

-- Needs native Lean: it is checked only with that, and relies on its `grind` and its library.

public import Cedar.Syntax.Parser

/-! The parser accepts exactly what a predictable grammar derives. -/

public section

namespace Cedar.Syntax

open Grammar

variable {τ : Type} [Alphabet τ] {Symbol : Type → Type} {rules : Rules τ Symbol} {α β : Type}

@[simp] theorem ok_bind {ε : Type} (a : α) (f : α → Except ε β) : (Except.ok a >>= f) = f a := rfl

@[simp] theorem error_bind {ε : Type} (e : ε) (f : α → Except ε β) : (Except.error e >>= f) = .error e := rfl

theorem bind_eq_ok {ε : Type} {x : Except ε α} {f : α → Except ε β} : (x >>= f) = .ok b ↔ ∃ a, x = .ok a ∧ f a = .ok b := by
  cases x <;> simp

theorem mapError_eq_ok {ε δ : Type} {x : Except ε α} {f : ε → δ} : x.mapError f = .ok a ↔ x = .ok a := by
  cases x <;> simp [Except.mapError]

/-! ## Soundness -/

/-- The parser reads only phrases of the grammar. -/
@[expose] def Sound (rules : Rules τ Symbol) (g : Grammar τ Symbol α) (parser : Parser τ α) : Prop :=
  ∀ {ts a rest}, parser ts = .ok (a, rest) → ∃ us, ts = us ++ rest ∧ Derives rules g us a

theorem parseRepeated_sound {g : Grammar τ Symbol α} (sound : Sound rules g item)
    (h : parseRepeated hint item fuel reversed ts = .ok (all, rest)) :
    ∃ us as, ts = us ++ rest ∧ all = reversed.reverse ++ as ∧ Derives rules (.repeated hint g) us as := by
  induction fuel generalizing reversed ts with
  | nil => cases h; exact ⟨[], [], rfl, by simp, .stop⟩
  | cons _ fuel ih =>
    rw [parseRepeated] at h
    split at h
    · obtain ⟨⟨a, _⟩, first, later⟩ := bind_eq_ok.mp h
      obtain ⟨_, rfl, d⟩ := sound first
      obtain ⟨_, _, rfl, rfl, ds⟩ := ih later
      exact ⟨_, _, by simp, by simp, .again d ds⟩
    · cases h; exact ⟨[], [], rfl, by simp, .stop⟩

theorem parseSeparated_sound {g : Grammar τ Symbol α} (sound : Sound rules g item)
    (h : parseSeparated hint item separator fuel reversed ts = .ok (all, rest)) :
    ∃ us as, ts = us ++ rest ∧ all = reversed.reverse ++ as ∧ Derives rules (.separated hint g separator) us as := by
  induction fuel generalizing reversed ts with
  | nil => cases h; exact ⟨[], [], rfl, by simp, .noItem⟩
  | cons _ fuel ih =>
    rw [parseSeparated] at h
    split at h
    · obtain ⟨⟨a, after⟩, first, later⟩ := bind_eq_ok.mp h
      obtain ⟨_, rfl, d⟩ := sound first
      dsimp only at later
      split at later
      next separates =>
        cases after with
        | nil => simp at separates
        | cons t after =>
          obtain ⟨_, _, same, rfl, ds⟩ := ih later
          exact ⟨_, _, by simpa using same, by simp, .item (t := t) d separates ds⟩
      · cases later; exact ⟨_, _, rfl, by simp, .lastItem d⟩
    · cases h; exact ⟨[], [], rfl, by simp, .noItem⟩

theorem parser_sound {symbols : (α : Type) → Symbol α → Parser τ α} (known : ∀ α s, Sound rules (rules s) (symbols α s))
    (g : Grammar τ Symbol α) : Sound rules g (g.parser symbols) := by
  induction g with intro ts a rest h
  | empty => cases h; exact ⟨[], rfl, .empty⟩
  | token test =>
    cases ts <;> simp only [parser] at h
    · cases h
    · split at h <;> cases h
      exact ⟨[_], rfl, .token ‹_›⟩
  | sequence make g k ihg ihk =>
    rw [parser] at h
    obtain ⟨⟨_, _⟩, first, later⟩ := bind_eq_ok.mp h
    obtain ⟨⟨_, _⟩, second, ⟨⟩⟩ := bind_eq_ok.mp later
    obtain ⟨_, rfl, d⟩ := ihg first
    obtain ⟨_, rfl, e⟩ := ihk second
    exact ⟨_, by simp, .sequence d e⟩
  | choice hint g k ihg ihk =>
    rw [parser] at h
    split at h
    · obtain ⟨_, rfl, d⟩ := ihg h; exact ⟨_, rfl, .left d⟩
    · obtain ⟨_, rfl, d⟩ := ihk h; exact ⟨_, rfl, .right d⟩
  | checked make g ih =>
    rw [parser] at h
    obtain ⟨⟨_, _⟩, first, later⟩ := bind_eq_ok.mp h
    obtain ⟨_, rfl, d⟩ := ih first
    dsimp only at later
    split at later <;> cases later
    exact ⟨_, rfl, .checked d ‹_›⟩
  | repeated hint g ih => obtain ⟨_, _, same, rfl, d⟩ := parseRepeated_sound ih h; exact ⟨_, same, d⟩
  | separated hint g separator ih => obtain ⟨_, _, same, rfl, d⟩ := parseSeparated_sound ih h; exact ⟨_, same, d⟩
  | named name g ih => obtain ⟨_, same, d⟩ := ih h; exact ⟨_, same, .named d⟩
  | symbol hint s => obtain ⟨_, same, d⟩ := known _ s h; exact ⟨_, same, .symbol d⟩

theorem symbolParser_sound (depth : Nat) : ∀ α (s : Symbol α), Sound rules (rules s) (symbolParser rules depth α s) := by
  induction depth with
  | zero => intro _ _ _ _ _ h; cases h
  | succ depth ih => exact fun _ s _ _ _ h => parser_sound ih (rules s) h

theorem parse_sound {g : Grammar τ Symbol α} (h : g.parse rules ts limit = .ok a) : Derives rules g ts a := by
  obtain ⟨⟨_, rest⟩, first, later⟩ := bind_eq_ok.mp h
  obtain ⟨_, rfl, d⟩ := parser_sound (symbolParser_sound _) g first
  cases rest <;> cases later
  simpa using d

/-! ## Sets of kinds -/

/-- The alphabet lists the kind of every token. -/
class Listed (τ : Type) [Alphabet τ] : Prop where
  listed (t : τ) : Alphabet.kind t ∈ (Alphabet.kinds : List (Alphabet.Kind τ))

theorem admit_or {ts : List τ} : Kinds.admits (a ||| b) ts = (Kinds.admits a ts || Kinds.admits b ts) := by
  cases ts <;> simp [Kinds.admits]

theorem admit_apart {ts : List τ} (apart : a &&& b = 0) (h : Kinds.admits b ts) : Kinds.admits a ts = false := by
  cases ts with
  | nil => rfl
  | cons t _ =>
    have := congrArg (Nat.testBit · (Alphabet.bit (Alphabet.kind t))) apart
    simpa [Kinds.admits, show Nat.testBit b _ = true from h] using this

theorem admit_append {ts : List τ} (some : ts ≠ []) : Kinds.admits a (ts ++ rest) = Kinds.admits a ts := by
  cases ts <;> first | rfl | contradiction

theorem admit_of [Listed τ] {t : τ} (h : test (Alphabet.kind t) = true) : (Kinds.of τ test).admits (t :: rest) := by
  have listed := Listed.listed t
  rw [Kinds.admits, Kinds.of]
  generalize Alphabet.kinds (τ := τ) = kinds at listed
  induction kinds with
  | nil => cases listed
  | cons k kinds ih =>
    rw [List.foldr_cons]
    cases listed with
    | head => simp [h]
    | tail _ later => split <;> simp [ih later]

/-! ## Completeness -/

/-- The grammar and each symbol's rule are predictable. -/
@[expose] def Predictable (rules : Rules τ Symbol) (g : Grammar τ Symbol α) : Prop :=
  g.predictable rules ∧ ∀ β (s : Symbol β), (rules s).predictable rules

variable [Listed τ] (each : ∀ β (s : Symbol β), (rules s).predictable rules)
include each

theorem Derives.first {g : Grammar τ Symbol α} (d : Derives rules g ts a) (good : g.predictable rules) :
    ts = [] ∧ g.mayBeEmpty ∨ ts ≠ [] ∧ g.starts.admits ts := by
  induction d with simp only [predictable, Bool.and_eq_true, beq_iff_eq, Bool.not_eq_true'] at good
  | empty | stop | noItem => exact .inl ⟨rfl, rfl⟩
  | token h => exact .inr ⟨nofun, admit_of h⟩
  | sequence _ _ first second =>
    rcases first good.1.1 with ⟨rfl, _⟩ | ⟨some, _⟩
    · have := second good.1.2; grind [mayBeEmpty, starts, admit_or]
    · refine .inr ⟨by simp [some], ?_⟩
      rw [admit_append some, starts]; split <;> simp [admit_or, *]
  | left _ ih => have := ih good.1.1.1.1; grind [starts, admit_or]
  | right _ ih => have := ih good.1.1.1.2; grind [mayBeEmpty, starts, admit_or]
  | checked _ _ ih | named _ ih => exact ih good
  | again _ _ ih _ | item _ _ _ ih _ =>
    rcases ih good.1.1.1 with _ | ⟨some, _⟩
    · grind
    · exact .inr ⟨by simp [some], by rwa [admit_append some, starts, good.1.1.2]⟩
  | lastItem _ ih => have := ih good.1.1.1; grind [starts]
  | symbol _ ih =>
    rcases ih (each _ _) with _ | ⟨some, h⟩
    · grind
    · exact .inr ⟨some, by rw [starts, good.1.1]; simp [admit_or, h]⟩

theorem Derives.takes {g : Grammar τ Symbol α} (d : Derives rules g ts a) (good : g.predictable rules)
    (solid : g.mayBeEmpty = false) : 0 < ts.length ∧ ∀ rest, g.starts.admits (ts ++ rest) := by
  rcases d.first each good with _ | ⟨some, h⟩
  · grind
  · exact ⟨List.length_pos_iff.mpr some, fun _ => by rwa [admit_append some]⟩

/-- What completeness proves of a phrase. A loop reads it with any fuel that is long enough, after any items. -/
@[expose] def Reads (symbols : (α : Type) → Symbol α → Parser τ α) (ts rest : List τ) : {α : Type} → Grammar τ Symbol α → α → Prop
  | _, .repeated hint g, as => ∀ fuel reversed, ts.length ≤ fuel.length →
    parseRepeated hint (g.parser symbols) fuel reversed (ts ++ rest) = .ok (reversed.reverse ++ as, rest)
  | _, .separated hint g separator, as => ∀ fuel reversed, ts.length ≤ fuel.length →
    parseSeparated hint (g.parser symbols) separator fuel reversed (ts ++ rest) = .ok (reversed.reverse ++ as, rest)
  | _, g, a => g.parser symbols (ts ++ rest) = .ok (a, rest)

omit [Listed τ] each in
theorem Reads.parser {g : Grammar τ Symbol α} (h : Reads symbols ts rest g a) : g.parser symbols (ts ++ rest) = .ok (a, rest) := by
  cases g
  case repeated | separated => exact h _ [] (by simp)
  all_goals exact h

theorem parser_complete {g : Grammar τ Symbol α} (d : Derives rules g ts a) : g.predictable rules →
    ∀ depth rest, ts.length ≤ depth → (g.opensWithSymbol → ts.length < depth) → g.continues.admits rest = false →
    Reads (symbolParser rules depth) ts rest g a := by
  induction d with (
    intro good depth rest enough spare stops
    have whole := good
    simp only [predictable, Bool.and_eq_true, beq_iff_eq, Bool.not_eq_true'] at good
    simp only [continues, admit_or, Bool.or_eq_false_iff] at stops
    simp only [opensWithSymbol, Bool.or_eq_true, Bool.and_eq_true] at spare
    simp only [Reads])
  | empty => rfl
  | token h => simp [parser, h]
  | @sequence _ g ts _ _ h us _ _ _ dg dh first second =>
    rw [List.length_append] at enough spare
    have goes : g.continues.admits (us ++ rest) = false := by
      rcases dh.first each good.1.2 with ⟨rfl, _⟩ | ⟨some, h⟩
      · grind [admit_or]
      · exact admit_append some ▸ admit_apart good.2 h
    have later : h.opensWithSymbol → us.length < depth := by
      have := dg.first each good.1.1
      have := @List.length_pos_iff _ ts
      grind
    simp [parser, (first good.1.1 depth _ (by omega) (by grind) goes).parser,
      (second good.1.2 depth rest (by omega) later (by grind [admit_or])).parser]
  | left d ih =>
    rw [parser, good.1.1.2, if_pos ((d.takes each good.1.1.1.1 good.1.2).2 rest)]
    exact (ih good.1.1.1.1 depth rest enough (spare <| .inl ·) stops.1.1).parser
  | @right _ _ ts _ hint _ d ih =>
    have other : hint.admits (ts ++ rest) = false := by
      rcases d.first each good.1.1.1.2 with ⟨rfl, _⟩ | ⟨some, h⟩
      · grind
      · exact admit_append some ▸ admit_apart good.2 h
    simp [parser, other, (ih good.1.1.1.2 depth rest enough (spare <| .inr ·) stops.1.2).parser]
  | checked _ made ih => simp [parser, (ih good depth rest enough spare stops).parser, made]
  | named _ ih => exact (ih good depth rest enough spare stops).parser
  | stop => intro fuel _ _; cases fuel <;> simp [parseRepeated, stops.1]
  | noItem => intro fuel _ _; cases fuel <;> simp [parseSeparated, stops.1.1]
  | @again _ g ts _ _ us _ d ds first others =>
    intro fuel reversed long
    rw [List.length_append] at enough spare long
    obtain ⟨_, begins⟩ := d.takes each good.1.1.1 good.1.2
    have goes : g.continues.admits (us ++ rest) = false := by
      rcases ds.first each whole with ⟨rfl, _⟩ | ⟨some, h⟩
      · exact stops.2
      · exact admit_append some ▸ admit_apart good.2 h
    obtain _ | ⟨_, fuel⟩ := fuel
    · simp at long; grind
    rw [List.append_assoc, parseRepeated, if_pos (good.1.1.2 ▸ begins _), (first good.1.1.1 depth _ (by omega) (by grind) goes).parser]
    exact (others whole depth rest (by omega) (by grind) (by simp [continues, admit_or, stops]) fuel _ (by grind)).trans (by simp)
  | @lastItem _ _ _ _ _ separator d ih =>
    intro fuel reversed long
    obtain ⟨_, begins⟩ := d.takes each good.1.1.1 good.1.2
    have ends : rest.head?.any (separator <| Alphabet.kind ·) = false := by
      cases rest with
      | nil => rfl
      | cons t rest => have := @admit_of τ _ separator rest _ t; grind
    obtain _ | ⟨_, fuel⟩ := fuel
    · simp at long; grind
    rw [parseSeparated, if_pos (good.1.1.2 ▸ begins _), (ih good.1.1.1 depth rest enough spare stops.1.2).parser]
    simp [ends]
  | item d separates _ first others =>
    intro fuel reversed long
    rw [List.length_append, List.length_cons] at enough spare long
    obtain ⟨_, begins⟩ := d.takes each good.1.1.1 good.1.2
    obtain _ | ⟨_, fuel⟩ := fuel
    · simp at long
    rw [List.append_assoc, List.cons_append, parseSeparated, if_pos (good.1.1.2 ▸ begins _),
      (first good.1.1.1 depth _ (by omega) (by grind) (admit_apart good.2 (admit_of separates))).parser]
    simp [separates, others whole depth rest (by omega) (by grind) (by simp [continues, admit_or, stops]) fuel _ (by grind)]
  | symbol _ ih =>
    have := spare trivial
    obtain _ | depth := depth
    · omega
    rw [good.1.1] at stops
    simp only [admit_or, Bool.or_eq_false_iff] at stops
    exact (ih (each _ _) depth rest (by omega) (by simp [good.2]) stops.1.2).parser

omit each

theorem Predictable.exact {g : Grammar τ Symbol α} (good : Predictable rules g) :
    g.parse rules ts = .ok a ↔ Derives rules g ts a := by
  refine ⟨parse_sound, fun d => ?_⟩
  have := (parser_complete good.2 d good.1 (ts.length + 1) [] (by omega) (by omega) rfl).parser
  rw [List.append_nil] at this
  simp [parse, this]

/-! ## A limit on depth changes no answer but to `tooDeep` -/

omit [Listed τ]

/-- The first result is the second, unless it was cut short. -/
@[expose] def CutShort (a b : Except Fault α) : Prop := a = b ∨ a = .error .tooDeep

theorem CutShort.bind {a b : Except Fault α} {f g : α → Except Fault β} (first : CutShort a b) (later : ∀ x, CutShort (f x) (g x)) :
    CutShort (a >>= f) (b >>= g) := by
  rcases first with rfl | rfl
  · cases a
    · exact .inl rfl
    · exact later _
  · exact .inr rfl

theorem parser_cutShort {few more : (α : Type) → Symbol α → Parser τ α} (known : ∀ α s ts, CutShort (few α s ts) (more α s ts))
    (g : Grammar τ Symbol α) : ∀ ts, CutShort (g.parser few ts) (g.parser more ts) := by
  induction g with intro ts
  | empty => exact .inl rfl
  | token => cases ts <;> exact .inl rfl
  | sequence _ _ _ first second => exact (first _).bind fun _ => (second _).bind fun _ => .inl rfl
  | choice _ _ _ left right => simp only [parser]; split <;> first | exact left _ | exact right _
  | checked _ _ ih => exact (ih _).bind fun _ => .inl rfl
  | named _ _ ih => exact ih _
  | symbol => exact known ..
  | repeated hint g ih =>
    suffices ∀ fuel reversed ts, CutShort (parseRepeated hint (g.parser few) fuel reversed ts)
      (parseRepeated hint (g.parser more) fuel reversed ts) from this ..
    intro fuel
    induction fuel with intro _ _
    | nil => exact .inl rfl
    | cons _ _ later =>
      simp only [parseRepeated]
      split <;> first | exact .inl rfl | exact (ih _).bind fun _ => later ..
  | separated hint g separator ih =>
    suffices ∀ fuel reversed ts, CutShort (parseSeparated hint (g.parser few) separator fuel reversed ts)
      (parseSeparated hint (g.parser more) separator fuel reversed ts) from this ..
    intro fuel
    induction fuel with intro _ _
    | nil => exact .inl rfl
    | cons _ _ later =>
      simp only [parseSeparated]
      split
      · exact (ih _).bind fun _ => by split <;> first | exact .inl rfl | exact later ..
      · exact .inl rfl

theorem symbolParser_cutShort (le : few ≤ more) : ∀ α (s : Symbol α) ts,
    CutShort (symbolParser rules few α s ts) (symbolParser rules more α s ts) := by
  induction few generalizing more with
  | zero => exact fun _ _ _ => .inr rfl
  | succ few ih =>
    obtain _ | more := more
    · omega
    exact fun _ s ts => parser_cutShort (ih (by omega)) (rules s) ts

theorem Predictable.within [Listed τ] {g : Grammar τ Symbol α} (good : Predictable rules g) (d : Derives rules g ts a) :
    CutShort (g.parse rules ts limit) (.ok a) := by
  let depth := limit.getD (ts.length + 1)
  have whole := (parser_complete good.2 d good.1 (depth + ts.length + 1) [] (by omega) (by omega) rfl).parser
  rw [List.append_nil] at whole
  have := parser_cutShort (symbolParser_cutShort (rules := rules) (show depth ≤ depth + ts.length + 1 by omega)) g ts
  rw [whole] at this
  rcases this with same | same
  · exact .inl (by rw [parse, same]; rfl)
  · exact .inr (by rw [parse, same]; rfl)

end Cedar.Syntax
