module

public import Cedar.Pattern
public import Cedar.Syntax.Parser

/-! Grammars over characters: numbers, and Cedar's strings and patterns. -/

@[expose] public section

namespace Cedar.Syntax

/-- Each ASCII character is a kind of its own, and all the others are one. -/
instance : Alphabet Char where
  Kind := Char
  kind c := if c.toNat < 128 then c else '\x80'
  kinds := (List.range 129).map Char.ofNat
  bit := Char.toNat

variable {Symbol : Type → Type}

def character (c : Char) : Grammar Char Symbol Char := .token fun (kind : Char) => kind == c

def hexValue (c : Char) : Option Nat :=
  if c.isDigit then some (c.toNat - '0'.toNat)
  else if 'a' ≤ c ∧ c ≤ 'f' then some (c.toNat - 'a'.toNat + 10)
  else if 'A' ≤ c ∧ c ≤ 'F' then some (c.toNat - 'A'.toNat + 10)
  else none

def hexDigit : Grammar Char Symbol Nat := (hexValue · |>.getD 0) <$> .token fun (c : Char) => (hexValue c).isSome

def hexNumber (digits : List Nat) : Nat := digits.foldl (16 * · + ·) 0

/-- The number that decimal digits spell, or 2⁶⁴ if it is larger, so that a long one costs no more time. -/
def decimalNumber (digits : List Char) : Nat := digits.foldl (fun n c => min (10 * n + (c.toNat - 48)) (2 ^ 64)) 0

def decimalDigits (n : Nat) : List Char :=
  if n < 10 then [Char.ofNat (48 + n)] else decimalDigits (n / 10) ++ [Char.ofNat (48 + n % 10)]

def codePoint (n : Nat) : Except String Char :=
  if n.isValidChar then .ok (.ofNat n) else .error "this escape is no Unicode character"

/-- `\x` ends at 7f. -/
def asciiEscape : Grammar Char NoSymbol Char :=
  .checked (fun n => if n < 128 then codePoint n else .error "a \\x escape ends at 7f") <|
    (16 * · + ·) <$> (character 'x' *> hexDigit) <*> hexDigit

/-- `\u{…}` has one to six digits. As in Rust, underscores may follow each. -/
def unicodeEscape : Grammar Char NoSymbol Char :=
  .checked (fun digits => if digits.length ≤ 6 then codePoint (hexNumber digits) else .error "a \\u escape has at most six digits") <|
    let digit := hexDigit <* many (character '_')
    List.cons <$> (character 'u' *> character '{' *> digit) <*> many digit <* character '}'

/-- What follows a backslash. -/
def escape : Grammar Char NoSymbol Char :=
  character '"' <|> character '\\' <|> (character 'r').means '\r' <|> (character 'n').means '\n' <|>
  (character 't').means '\t' <|> (character '0').means '\x00' <|> character '\'' <|> asciiEscape <|> unicodeEscape

/-- As in Rust, a string may hold a line feed as it is, but no carriage return. -/
def unescaped : Grammar Char NoSymbol Char := .token fun (c : Char) => c != '"' && c != '\\' && c != '\r'

def stringLiteral : Grammar Char NoSymbol String :=
  String.ofList <$> (character '"' *> many (unescaped <|> character '\\' *> escape) <* character '"')

/-- Rust takes a star for a wildcard also when it is spelt `\u{2a}` or `\x2a`. -/
def wildcardHoweverSpelt (c : Char) : PatternElement := if c = '*' then .star else .char c

def patternLiteral : Grammar Char NoSymbol Pattern :=
  character '"' *> many (wildcardHoweverSpelt <$> unescaped <|>
    character '\\' *> (.char <$> character '*' <|> wildcardHoweverSpelt <$> escape)) <* character '"'

def printCharacter (c : Char) : List Char :=
  if c = '"' ∨ c = '\\' then ['\\', c] else if c = '\r' then ['\\', 'r'] else [c]

def printPatternElement : PatternElement → List Char
  | .star => ['*']
  | .char c => if c = '*' then ['\\', '*'] else printCharacter c

end Cedar.Syntax
