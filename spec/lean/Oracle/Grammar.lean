module

public import Cedar.Syntax.Policy.Grammar
public import Cedar.Syntax.Schema.Grammar
public import Oracle.Load

/-!
Writes the grammars of policies and schemas without their trees and checks, for `gen/internal/grammar`
to draw documents from.
-/

public section

namespace Oracle

open Cedar.Syntax hiding Json
open Lean (Json)

variable {Symbol : Type → Type}

def terminal : Kind → String
  | .identifier => "IDENT" | .number => "INT" | .string => "STR"
  | kind => .ofList kind.token.text

/-- A form and then its parts, or the name of a rule. `found` has the named rules that are written so far. -/
def writeGrammar (symbolName : (α : Type) → Symbol α → String) (found : List (String × Json)) :
    {α : Type} → Grammar Token Symbol α → Json × List (String × Json)
  | _, .empty _ => (.arr #[.str "sequence"], found)
  | _, .token test => (.arr #[.str "token", jsonList (.str <| terminal ·) ((Alphabet.kinds (τ := Token)).filter test)], found)
  | _, .sequence _ g h => both "sequence" (writeGrammar symbolName found g) (writeGrammar symbolName · h)
  | _, .choice _ g h => both "choice" (writeGrammar symbolName found g) (writeGrammar symbolName · h)
  | _, .checked _ g => writeGrammar symbolName found g
  | _, .repeated _ g => (writeGrammar symbolName found g).map (.arr #[.str "many", ·]) id
  | _, .separated _ g _ => (writeGrammar symbolName found g).map (.arr #[.str "list", ·]) id
  | _, .symbol _ s => (.str (symbolName _ s), found)
  | _, .named name g =>
    if (found.lookup name).isSome then (.str name, found) else
      let (rule, found) := writeGrammar symbolName found g
      (.str name, (name, rule) :: found)
where
  /-- Joins two parts, and takes in those of either that has the same form. -/
  both (form : String) (first : Json × List (String × Json)) (second : List (String × Json) → Json × List (String × Json)) :=
    let (later, found) := second first.2
    let parts (j : Json) := match j with
      | .arr ⟨.str other :: parts⟩ => if other = form then parts else [j]
      | _ => [j]
    (Json.arr ⟨.str form :: parts first.1 ++ parts later⟩, found)

def writeRules (symbolName : (α : Type) → Symbol α → String) (rules : Rules Token Symbol) (start : Grammar Token Symbol α)
    (symbols : List ((β : Type) × Symbol β)) : Json :=
  .mkObj <| symbols.foldl (init := (writeGrammar symbolName [] (.named "Start" start)).2) fun found ⟨_, s⟩ =>
    (writeGrammar symbolName found (.named (symbolName _ s) (rules s))).2

def policySymbol : (α : Type) → Policy.Symbol α → String
  | _, .expr => "expr" | _, .principalTarget => "principalTarget" | _, .resourceTarget => "resourceTarget"
  | _, .actionEntity => "actionEntity" | _, .actionGroups => "actionGroups"

/-- The rules of the grammar of "policies" or of a "schema", as a text of JSON. -/
def answerGrammar (q : Query) : OrRefusal Json := .ok <| .arr #[.str <| Json.compress <|
  if text (q.get "kind") = "schema" then writeRules (fun _ _ => "type") Schema.rules Schema.document [⟨_, .type⟩]
  else writeRules policySymbol Policy.rules Policy.policies
    [⟨_, .expr⟩, ⟨_, .principalTarget⟩, ⟨_, .resourceTarget⟩, ⟨_, .actionEntity⟩, ⟨_, .actionGroups⟩]]

end Oracle
