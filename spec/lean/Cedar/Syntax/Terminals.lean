module

public import Cedar.Data.Distinct
public import Cedar.Syntax.Characters
public import Cedar.Syntax.Lexer

/-! The rules that the grammars of policies and schemas share, and the tokens that their printers write. -/

@[expose] public section

namespace Cedar.Syntax

variable {Symbol : Type → Type} {α : Type}

def ofKind (kind : Kind) : Grammar Token Symbol Token := .token fun (other : Kind) => other == kind

/-- `#"when"` is the grammar of that keyword or symbol. -/
scoped macro:max "#" noWs text:str : term => `(ofKind $(Lean.mkIdent (.str `Cedar.Syntax.Kind text.getString)))

/-- `%"when"` is its token. -/
scoped macro:max "%" noWs text:str : term => `(Kind.token $(Lean.mkIdent (.str `Cedar.Syntax.Kind text.getString)))

def Kind.isIdentifier (kind : Kind) : Bool := kind == .identifier || keywords.any (·.2 == kind)

def Kind.isWord (kind : Kind) : Bool := kind.isIdentifier || reservedWords.any (·.2 == kind)

def word (test : Kind → Bool) : Grammar Token Symbol String := (String.ofList ·.text) <$> .token test

/-- `IDENT`: a word that is not reserved. -/
def identifier : Grammar Token Symbol String := .named "IDENT" (word Kind.isIdentifier)

/-- A string token, read by a grammar over its characters. -/
def quoted (literal : Grammar Char NoSymbol α) : Grammar Token Symbol α :=
  .checked (fun token => (literal.parse noRules token.text).mapError fun _ => "this string has a bad escape or a bare carriage return")
    (ofKind .string)

def string : Grammar Token Symbol String := .named "STR" (quoted stringLiteral)

/-- Items with commas between them. One more may follow the last. -/
def trailingCommaList (item : Grammar Token Symbol α) : Grammar Token Symbol (List α) :=
  .separated item.starts item fun (kind : Kind) => kind == .«,»

def joinPath (first : String) (rest : List String) : String := rest.foldl (· ++ "::" ++ ·) first

/-- `Path ::= IDENT {'::' IDENT}` -/
def path (part : Grammar Token Symbol String) : Grammar Token Symbol String :=
  .named "Path" (joinPath <$> part <*> many (#"::" *> part))

/-- What follows the first `IDENT` in `Entity ::= Path '::' STR`: the rest of the path, and the id. -/
def entityTail (part : Grammar Token Symbol String) : Grammar Token Symbol (List String × String) :=
  Prod.mk <$> (#"::" *> many (part <* #"::")) <*> string

abbrev Annotations := List (String × String)

/-- `Annotation ::= '@' ANYIDENT ['(' STR ')']`. Without a string, the text is empty. -/
def annotation : Grammar Token Symbol (String × String) := .named "Annotation" <|
  Prod.mk <$> (#"@" *> .named "ANYIDENT" (word Kind.isWord)) <*> (#"(" *> string <* #")" <|> pure "")

def annotations : Grammar Token Symbol Annotations :=
  (many annotation).only (distinct <| ·.map (·.1)) "an annotation is given twice"

/-! ### Names as strings, which is how JSON gives them and trees hold them -/

def isWord (name : String) : Bool :=
  match name.toList with
  | [] => false
  | c :: rest => isLetter c && rest.all isWordPart

def Token.word (name : String) : Token := .of name.toList

def isIdentifier (name : String) : Bool := isWord name && (Token.word name).kind.isIdentifier

/-- The parts between each `::`. -/
def splitPathFrom (reversed : List Char) : List Char → String × List String
  | [] => (.ofList reversed.reverse, [])
  | ':' :: ':' :: rest =>
    let (first, others) := splitPathFrom [] rest
    (.ofList reversed.reverse, first :: others)
  | c :: rest => splitPathFrom (c :: reversed) rest

def splitPath (name : String) : String × List String := splitPathFrom [] name.toList

def isPathOf (isPart : String → Bool) (name : String) : Bool :=
  let (first, rest) := splitPath name
  isPart first && rest.all isPart

/-- Whether the name is identifiers joined by `::`, with no spaces. -/
def isTypeName (name : String) : Bool := isPathOf isIdentifier name

def Annotations.wellFormed (annotations : Annotations) : Bool :=
  distinct (annotations.map (·.1)) && annotations.all (isWord ·.1)

/-- Changes no result of `sortByName`, which is quick only on fields that are in order. -/
def presorted (fields : List (String × α)) : List (String × α) := fields.mergeSort (·.1 ≤ ·.1)

/-! ### Printing -/

def Token.string (text : String) : Token := ⟨.string, '"' :: (text.toList.flatMap printCharacter ++ ['"'])⟩

def Token.pattern (pattern : Pattern) : Token := ⟨.string, '"' :: (pattern.flatMap printPatternElement ++ ['"'])⟩

def Token.number (n : Nat) : Token := ⟨.number, decimalDigits n⟩

def printPath (name : String) : List Token :=
  .word (splitPath name).1 :: (splitPath name).2.flatMap fun part => [%"::", .word part]

def printEntity (type id : String) : List Token := printPath type ++ [%"::", .string id]

def printAnnotations (annotations : Annotations) : List Token :=
  annotations.flatMap fun (name, text) => [%"@", .word name, %"(", .string text, %")"]

end Cedar.Syntax
