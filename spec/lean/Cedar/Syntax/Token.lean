module

public import Cedar.Syntax.Grammar

/-! The lexical grammar of policies and schemas: which tokens a text spells. -/

@[expose] public section

namespace Cedar.Syntax

/-- Each keyword and symbol is a kind of its own. -/
inductive Kind where
  | identifier | number | string
  | «true» | «false» | «if» | «then» | «else» | «in» | «is» | «like» | «has» | «__cedar»
  | «permit» | «forbid» | «principal» | «action» | «resource» | «context» | «when» | «unless»
  | «namespace» | «entity» | «type» | «enum» | «tags» | «appliesTo» | «attributes»
  | «?principal» | «?resource» | «::» | «==» | «!=» | «<=» | «>=» | «&&» | «||»
  | «(» | «)» | «[» | «]» | «{» | «}» | «,» | «;» | «:» | «.» | «@» | «<» | «>» | «+» | «-» | «*» | «!» | «=» | «?»
  deriving DecidableEq

/-- Pairs each of the strings with the kind of that name. -/
local macro "spelt" texts:str* : term => do
  let rows ← texts.mapM fun (text : Lean.StrLit) => `(($(Lean.quote text.getString.toList), $(Lean.mkIdent (.str `Kind text.getString))))
  `([$rows,*])

/-- The words that are no identifiers. -/
def reservedWords : List (List Char × Kind) := spelt "true" "false" "if" "then" "else" "in" "is" "like" "has" "__cedar"

/-- The words that have a meaning in some places, and are identifiers too. -/
def keywords : List (List Char × Kind) := spelt
  "permit" "forbid" "principal" "action" "resource" "context" "when" "unless"
  "namespace" "entity" "type" "enum" "tags" "appliesTo" "attributes"

/-- The longer ones come first. -/
def symbols : List (List Char × Kind) := spelt
  "?principal" "?resource" "::" "==" "!=" "<=" ">=" "&&" "||"
  "(" ")" "[" "]" "{" "}" "," ";" ":" "." "@" "<" ">" "+" "-" "*" "!" "=" "?"

def fixedTokens : List (List Char × Kind) := symbols ++ reservedWords ++ keywords

def isLetter (c : Char) : Bool := c.isAlpha || c = '_'

def isWordPart (c : Char) : Bool := isLetter c || c.isDigit

/-- Unicode's white space. -/
def isSpace (c : Char) : Bool :=
  let n := c.toNat
  if n < 0x80 then n = 0x20 || 0x09 ≤ n && n ≤ 0x0d
  else 0x2000 ≤ n && n ≤ 0x200a || n ∈ [0x85, 0xa0, 0x1680, 0x2028, 0x2029, 0x202f, 0x205f, 0x3000]

def endsLine (c : Char) : Bool := c = '\n' || c = '\r'

structure Token where
  kind : Kind
  /-- A string has its quotes and escapes, which mean different things in a pattern. -/
  text : List Char

instance : Alphabet Token where
  Kind := Kind
  kind := Token.kind
  kinds := .identifier :: .number :: .string :: fixedTokens.map (·.2)
  bit := Kind.ctorIdx

/-- The token that a `Lexeme` is. -/
def Token.of (text : List Char) : Token where
  text
  kind := (fixedTokens.lookup text).getD <|
    if text.head? = some '"' then .string else if text.head?.any Char.isDigit then .number else .identifier

/-- The rest of a string literal after its opening quote. A backslash hides the next character. -/
inductive Closes : List Char → Prop where
  | quote : Closes ['"']
  | escaped : Closes rest → Closes ('\\' :: c :: rest)
  | plain : c ≠ '"' → c ≠ '\\' → Closes rest → Closes (c :: rest)

/-- The text of one token. -/
inductive Lexeme : List Char → Prop where
  | word : isLetter c → rest.all isWordPart → Lexeme (c :: rest)
  | number : c.isDigit → rest.all Char.isDigit → Lexeme (c :: rest)
  | string : Closes rest → Lexeme ('"' :: rest)
  | symbol : (text, kind) ∈ symbols → Lexeme text

/-- `Spells tokens text`: the text is these tokens, each as long as it can be, among spaces and comments. -/
inductive Spells : List Token → List Char → Prop where
  | nothing : Spells [] []
  | space : isSpace c → Spells ts rest → Spells ts (c :: rest)
  | comment : line.all (!endsLine ·) → rest.head?.all endsLine → Spells ts rest → Spells ts ('/' :: '/' :: (line ++ rest))
  | token : Lexeme text → (∀ other, Lexeme other → other <+: text ++ rest → other.length ≤ text.length) →
    Spells ts rest → Spells (.of text :: ts) (text ++ rest)

/-- The token of a keyword or a symbol. -/
def Kind.token (kind : Kind) : Token := ⟨kind, (fixedTokens.find? (·.2 = kind)).elim [] (·.1)⟩

/-- The tokens with a space after each. -/
def render (tokens : List Token) : String := String.ofList (tokens.flatMap (·.text ++ [' ']))

end Cedar.Syntax
