module

public import Cedar.Data.Distinct
public import Cedar.Data.Long
public import Cedar.Syntax.Characters

/-! JSON: its trees, its grammar over characters after RFC 8259, and a printer. -/

@[expose] public section

namespace Cedar.Syntax

inductive Json where
  | null
  | bool (b : Bool)
  | long (n : Int)
  /-- A number that is no Long: one with a fraction or an exponent, `-0`, or one that is too large. -/
  | otherNumber
  | string (text : String)
  | array (items : List Json)
  | object (members : List (String × Json))

namespace Json

inductive Symbol : Type → Type where
  | value : Symbol Json

abbrev Rule := Grammar Char Symbol

def isBlank (c : Char) : Bool := c == ' ' || c == '\n' || c == '\t' || c == '\r'

def blanks : Rule (List Char) := many (.token isBlank)

def value : Rule Json := recursive .value fun (c : Char) => isBlank c || c == ',' || c == ']' || c == '}'

def hexDigitIn (low high : Nat) : Rule Nat :=
  (hexValue · |>.getD 0) <$> .token fun (c : Char) => (hexValue c).any fun n => low ≤ n && n ≤ high

/-- Four hexadecimal digits, of which the first two are these. -/
def codeUnit (first second : Rule Nat) : Rule Nat :=
  (fun a b c d => hexNumber [a, b, c, d]) <$> first <*> second <*> hexDigit <*> hexDigit

/-- What follows `\u`. Half of a surrogate pair is refused. -/
def unicodeEscape : Rule Char := Char.ofNat <$> (
  codeUnit (hexDigitIn 0 0xc <|> hexDigitIn 0xe 0xf) hexDigit <|>
  hexDigitIn 0xd 0xd *> (codeUnit (pure 0xd) (hexDigitIn 0 7) <|>
    (fun high low => 0x10000 + (high - 0xd800) * 0x400 + (low - 0xdc00)) <$> codeUnit (pure 0xd) (hexDigitIn 8 0xb) <*>
      (character '\\' *> character 'u' *> codeUnit (hexDigitIn 0xd 0xd) (hexDigitIn 0xc 0xf))))

def escape : Rule Char :=
  character '"' <|> character '\\' <|> character 'u' *> unicodeEscape <|> character '/' <|> (character 'b').means '\x08' <|>
  (character 'f').means '\x0c' <|> (character 'n').means '\n' <|> (character 'r').means '\r' <|> (character 't').means '\t'

def unescaped : Rule Char := .token fun (c : Char) => c != '"' && c != '\\' && 0x20 ≤ c.toNat

def text : Rule String := String.ofList <$> (character '"' *> many (unescaped <|> character '\\' *> escape) <* character '"')

def digits : Rule (List Char) := List.cons <$> .token Char.isDigit <*> many (.token Char.isDigit)

def numberOf (negative : Bool) (digits : List Char) (whole : Bool) : Json :=
  let n : Int := if negative then -decimalNumber digits else decimalNumber digits
  if whole && (long? n).isSome && !(negative && n = 0) then .long n else .otherNumber

def number : Rule Json :=
  (fun negative digits fraction exponent => numberOf negative digits (fraction.isNone && exponent.isNone)) <$>
    ((character '-').means true <|> pure false) <*>
    digits.only (fun digits => digits.head? != some '0' || digits.length = 1) "a number starts with a zero" <*>
    optionally (character '.' *> digits) <*>
    optionally ((character 'e' <|> character 'E') *> optionally (character '+' <|> character '-') *> digits)

def spelt (word : List Char) : Rule Unit := word.foldr (character · *> ·) (pure ())

/-- Items between brackets, with commas between them. -/
def bracketed (opening closing : Char) (item : Rule α) : Rule (List α) :=
  character opening *> blanks *>
    (List.cons <$> (item <* blanks) <*> many (character ',' *> blanks *> item <* blanks) <|> pure []) <* character closing

def member : Rule (String × Json) := Prod.mk <$> text <*> (blanks *> character ':' *> blanks *> value)

/-- The RFC leaves open what a repeated key means. Cedar's formats refuse it. -/
def keysDistinct (members : Rule (List (String × Json))) : Rule (List (String × Json)) :=
  members.only (distinct <| ·.map (·.1)) "this object has a key twice"

def rules : Rules Char Symbol
  | _, .value =>
    .string <$> text <|> .object <$> keysDistinct (bracketed '{' '}' member) <|> .array <$> bracketed '[' ']' value <|>
    number <|> (spelt ['n', 'u', 'l', 'l']).means .null <|>
    (spelt ['t', 'r', 'u', 'e']).means (.bool true) <|> (spelt ['f', 'a', 'l', 's', 'e']).means (.bool false)

def document : Rule Json := blanks *> value <* blanks

def read (text : String) (limit : Option Nat := none) : Except Fault Json := document.parse rules text.toList limit

/-! ### Printing -/

def hexCharacter (d : Nat) : Char := .ofNat (if d < 10 then 48 + d else 87 + d)

def printCharacter (c : Char) : List Char :=
  if c = '"' ∨ c = '\\' then ['\\', c]
  else if c.toNat < 0x20 then ['\\', 'u', '0', '0', hexCharacter (c.toNat / 16), hexCharacter (c.toNat % 16)]
  else [c]

def printText (text : String) : List Char := '"' :: (text.toList.flatMap printCharacter ++ ['"'])

def printBracketed (opening closing : Char) : List (List Char) → List Char
  | [] => [opening, closing]
  | first :: rest => opening :: (first ++ rest.flatMap (',' :: ·) ++ [closing])

mutual

def characters : Json → List Char
  | .null => ['n', 'u', 'l', 'l']
  | .bool true => ['t', 'r', 'u', 'e']
  | .bool false => ['f', 'a', 'l', 's', 'e']
  | .long n => (if n < 0 then ['-'] else []) ++ decimalDigits n.natAbs
  | .otherNumber => ['-', '0']
  | .string text => printText text
  | .array items => printBracketed '[' ']' (printItems items)
  | .object members => printBracketed '{' '}' (printMembers members)

def printItems : List Json → List (List Char)
  | [] => []
  | j :: rest => j.characters :: printItems rest

def printMembers : List (String × Json) → List (List Char)
  | [] => []
  | (key, j) :: rest => (printText key ++ ':' :: j.characters) :: printMembers rest

end

def print (j : Json) : String := .ofList j.characters

mutual

/-- Each Long is in range, and no object has a key twice. -/
def wellFormed : Json → Bool
  | .long n => (long? n).isSome
  | .array items => itemsWellFormed items
  | .object members => distinct (members.map (·.1)) && membersWellFormed members
  | _ => true

def itemsWellFormed : List Json → Bool
  | [] => true
  | j :: rest => j.wellFormed && itemsWellFormed rest

def membersWellFormed : List (String × Json) → Bool
  | [] => true
  | (_, j) :: rest => j.wellFormed && membersWellFormed rest

end

end Json

end Cedar.Syntax
