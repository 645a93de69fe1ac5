module

public import Cedar.Syntax.Parser
public import Cedar.Syntax.Token

/-! Cuts text into the tokens that it `Spells`. -/

@[expose] public section

namespace Cedar.Syntax

/-- Adds to `count` the characters up to and including a string's closing quote. -/
def closingLength (count : Nat) : List Char → Option Nat
  | [] => none
  | c :: rest =>
    if c = '"' then some (count + 1)
    else if c = '\\' then
      match rest with
      | [] => none
      | _ :: rest => closingLength (count + 2) rest
    else closingLength (count + 1) rest

/-- The longest lexeme that the text starts with. -/
def longestLexeme : List Char → Option (List Char)
  | [] => none
  | c :: rest =>
    if isLetter c then some (c :: rest.takeWhile isWordPart)
    else if c.isDigit then some (c :: rest.takeWhile Char.isDigit)
    else if c = '"' then (closingLength 0 rest).map (c :: rest.take ·)
    else (symbols.find? (·.1.isPrefixOf (c :: rest))).map (·.1)

/-- Each step takes a character, so the text itself serves as fuel. -/
def lexFrom : (fuel : List Char) → (reversed : List Token) → List Char → Except Fault (List Token)
  | _, reversed, [] => .ok reversed.reverse
  | [], _, _ :: _ => .error .tooDeep
  | _ :: fuel, reversed, c :: rest =>
    if isSpace c then lexFrom fuel reversed rest
    else if c = '/' ∧ rest.head? = some '/' then lexFrom fuel reversed (rest.tail.dropWhile (!endsLine ·))
    else match longestLexeme (c :: rest) with
      | some text => lexFrom fuel (.of text :: reversed) ((c :: rest).drop text.length)
      | none => .error <| .refused (rest.length + 1) <|
        if c = '"' then "this string is never closed" else "no token starts with this character"

def lex (text : List Char) : Except Fault (List Token) := lexFrom text [] text

/-- How much of the text is left at the start of the token that has `count` before it. -/
def leftAtToken : (fuel : List Char) → (count : Nat) → List Char → Nat
  | [], _, _ | _, _, [] => 0
  | _ :: fuel, count, text@(c :: rest) =>
    if isSpace c then leftAtToken fuel count rest
    else if c = '/' then leftAtToken fuel count (rest.dropWhile (!endsLine ·))
    else if count = 0 then text.length
    else leftAtToken fuel (count - 1) (text.drop ((longestLexeme text).elim 1 List.length))

/-- Lexes and parses. The place of a fault is in characters. -/
def Grammar.read (g : Grammar Token Symbol α) (rules : Rules Token Symbol) (text : String) (limit : Option Nat := none) :
    Except Fault α := do
  let text := text.toList
  let tokens ← lex text
  (g.parse rules tokens limit).mapError fun
    | .refused left reason => .refused (leftAtToken text (tokens.length - left) text) reason
    | .tooDeep => .tooDeep

end Cedar.Syntax
