module

public import Cedar.Syntax.Policy.Written

/-!
The grammar of policies, after the one in Cedar's documentation. Alternatives that start alike are
written with the common start first. Where Rust Cedar departs from the documentation, a rule says so
by its name: `parenthesized`, `trailingCommaList`, `trailingCommaInScope`, `negativeLiteral`,
`signsAlike` and, in strings, `wildcardHoweverSpelt`.
-/

@[expose] public section

namespace Cedar.Syntax.Policy

open Written (Binary)

inductive Symbol : Type → Type where
  | expr : Symbol Written.Expr
  | principalTarget : Symbol EntityOrSlot
  | resourceTarget : Symbol EntityOrSlot
  | actionEntity : Symbol EntityUID
  | actionGroups : Symbol ActionScope

abbrev Rule := Grammar Token Symbol

def refer (symbol : Symbol α) : Rule α :=
  recursive symbol fun (kind : Kind) => kind matches .«)» | .«]» | .«}» | .«,» | .«then» | .«else»

def expr : Rule Written.Expr := .named "Expr" (refer .expr)

/-! ### Expressions -/

/-- `ExprList ::= Expr {',' Expr}`, in the parentheses of a call. -/
def arguments : Rule (List Written.Expr) := #"(" *> trailingCommaList expr <* #")"

/-- `RecInits ::= (IDENT | STR) ':' Expr {',' (IDENT | STR) ':' Expr}` -/
def recordFields : Rule (List (String × Written.Expr)) :=
  (trailingCommaList (Prod.mk <$> (identifier <|> string) <*> (#":" *> expr))).only
    (distinct <| ·.map (·.1)) "a record has a key twice"

inductive AfterName where
  | entity (rest : List String) (id : String)
  | call (arguments : List Written.Expr)
  | nothing

def applyName (name : String) : AfterName → Except String Written.Expr
  | .entity rest id => .ok (.lit (.entity ⟨joinPath name rest, id⟩))
  | .call arguments => if Written.isConstructor name then .ok (.call name arguments) else .error s!"there is no function `{name}`"
  | .nothing => (Written.variableNamed name).elim (.error s!"there is no variable `{name}`") (.ok <| .var ·)

/-- `Entity | ExtFun '(' [ExprList] ')' | VAR` -/
def startingWithName : Rule Written.Expr := .named "Named" <|
  .checked (fun (name, after) => applyName name after) <| Prod.mk <$> identifier <*>
    ((fun (rest, id) => .entity rest id) <$> entityTail identifier <|> .call <$> arguments <|> pure .nothing)

/-- A number is kept apart until it is known whether a minus belongs to it. -/
inductive Operand where
  | number (n : Nat)
  | other (e : Written.Expr)

def longLiteral (n : Int) : Except String Written.Expr :=
  if (long? n).isSome then .ok (.lit (.long n)) else .error "this number does not fit in a Long"

def Operand.expr : Operand → Except String Written.Expr
  | .number n => longLiteral n
  | .other e => .ok e

/-- `Primary ::= LITERAL | VAR | Entity | ExtFun '(' [ExprList] ')' | '(' Expr ')' | '[' [ExprList] ']' | '{' [RecInits] '}'` -/
def primary : Rule Operand := .named "Primary" <|
  (.number <| decimalNumber ·.text) <$> ofKind .number <|> .other <$> (
    (#"true").means (.lit (.bool true)) <|>
    (#"false").means (.lit (.bool false)) <|>
    (.lit <| .string ·) <$> string <|>
    startingWithName <|>
    #"(" *> expr <* #")" <|>
    .set <$> (#"[" *> trailingCommaList expr <* #"]") <|>
    .record <$> (#"{" *> recordFields <* #"}"))

/-- An attribute's name, or a method's with its arguments. -/
abbrev Access := String × Option (List Written.Expr)

/-- `Access ::= '.' IDENT ['(' [ExprList] ')'] | '[' STR ']'` -/
def access : Rule Access := .named "Access" <|
  Prod.mk <$> (#"." *> identifier) <*> optionally arguments <|> (·, none) <$> (#"[" *> string <* #"]")

/-- Only the built-in methods have their arguments counted when they are read. -/
def applyMethod (receiver : Written.Expr) (name : String) (arguments : List Written.Expr) : Except String Written.Expr :=
  if Written.isExtension name && !Written.isConstructor name then .ok (.call name (receiver :: arguments))
  else match Binary.methods.find? (·.name = name), arguments with
    | some op, [argument] => .ok (.binary op receiver argument)
    | _, _ =>
      if name = "isEmpty" ∧ arguments.isEmpty then .ok (.unary .isEmpty receiver)
      else .error s!"there is no method `{name}` of {arguments.length} arguments"

def applyAccess (target : Operand) : Access → Except String Operand
  | (name, none) => do .ok (.other (.getAttr (← target.expr) name))
  | (name, some arguments) => do .ok (.other (← applyMethod (← target.expr) name arguments))

/-- `Member ::= Primary {Access}` -/
def member : Rule Operand := .named "Member" <|
  .checked (fun (target, accesses) => accesses.foldlM applyAccess target) (Prod.mk <$> primary <*> many access)

/-- Up to four signs, which Rust wants all alike. The tree is how many follow the first. -/
def signsAlike (sign : Rule Token) : Rule Nat :=
  List.length <$> (sign *> many sign).only (·.length < 4) "at most four signs may stand in a row"

/-- The last minus belongs to a bare number, or the least Long could not be written. -/
def negativeLiteral : Operand → Except String Written.Expr
  | .number n => longLiteral (-n)
  | .other e => .ok (.unary .neg e)

/-- `Unary ::= ['!' | '-']x4 Member` -/
def unary : Rule Written.Expr := .named "Unary" <|
  (fun more => Nat.repeat (.unary .not) (more + 1)) <$> signsAlike #"!" <*> .checked Operand.expr member <|>
  Nat.repeat (.unary .neg) <$> signsAlike #"-" <*> .checked negativeLiteral member <|>
  .checked Operand.expr member

/-- `Operand {Operator Operand}`, grouped from the left. -/
def chain (operand : Rule Written.Expr) (operator : Rule Binary) : Rule Written.Expr :=
  List.foldl (fun left (op, right) => .binary op left right) <$> operand <*> many (Prod.mk <$> operator <*> operand)

/-- `Mult ::= Unary {'*' Unary}` -/
def mult : Rule Written.Expr := .named "Mult" <| chain unary ((#"*").means .mul)

/-- `Add ::= Mult {('+' | '-') Mult}` -/
def add : Rule Written.Expr := .named "Add" <| chain mult ((#"+").means .add <|> (#"-").means .sub)

/-- `RELOP ::= '<' | '<=' | '>=' | '>' | '!=' | '==' | 'in'` -/
def relationalOperator : Rule Binary := .named "RELOP" <|
  (#"<").means .less <|> (#"<=").means .lessEq <|> (#">=").means .greaterEq <|> (#">").means .greater <|>
  (#"!=").means .notEq <|> (#"==").means .eq <|> (#"in").means .mem

/--
`Relation ::= Add [RELOP Add] | Add 'has' (IDENT {'.' IDENT} | STR) | Add 'like' PAT | Add 'is' Path ['in' Add]`
-/
def relation : Rule Written.Expr := .named "Relation" <|
  (fun left complete => complete left) <$> add <*> (
    (fun op right left => .binary op left right) <$> relationalOperator <*> add <|>
    #"has" *> ((fun name rest left => .has left name rest) <$> identifier <*> many (#"." *> identifier) <|>
      (fun name left => .has left name []) <$> string) <|>
    (fun pattern left => .like left pattern) <$> (#"like" *> .named "PAT" (quoted patternLiteral)) <|>
    (fun type container left => container.elim (.is left type) (.isIn left type)) <$>
      (#"is" *> path identifier) <*> optionally (#"in" *> add) <|>
    pure id)

/-- `And ::= Relation {'&&' Relation}` -/
def and : Rule Written.Expr := .named "And" <| chain relation ((#"&&").means .and)

/-- `Or ::= And {'||' And}` -/
def or : Rule Written.Expr := .named "Or" <| chain and ((#"||").means .or)

/-- `Expr ::= Or | 'if' Expr 'then' Expr 'else' Expr` -/
def exprRule : Rule Written.Expr :=
  or <|> .ite <$> (#"if" *> expr) <*> (#"then" *> expr) <*> (#"else" *> expr)

/-! ### Policies -/

/-- `Entity ::= Path '::' STR` -/
def entity : Rule EntityUID := .named "Entity" <|
  (fun first (rest, id) => ⟨joinPath first rest, id⟩) <$> identifier <*> entityTail identifier

/-- Rust reads what a scope names as an expression, and so allows parentheses around it. -/
def parenthesized (symbol : Symbol α) : Rule α := #"(" *> refer symbol <* #")"

/-- `Entity | '?principal'`, or the same for the resource. -/
def target (slot : Rule Token) (self : Symbol EntityOrSlot) : Rule EntityOrSlot :=
  .entity <$> entity <|> slot.means .slot <|> parenthesized self

def actionEntity : Rule EntityUID := .named "ActionEntity" <| entity.only Written.isAction "an action's type must be `Action`"

def rules : Rules Token Symbol
  | _, .expr => exprRule
  | _, .principalTarget => target #"?principal" .principalTarget
  | _, .resourceTarget => target #"?resource" .resourceTarget
  | _, .actionEntity => actionEntity <|> parenthesized .actionEntity
  | _, .actionGroups =>
    .mem <$> actionEntity <|> .memAny <$> (#"[" *> trailingCommaList (refer .actionEntity) <* #"]") <|>
    parenthesized .actionGroups

/--
What follows the variable in
`Principal ::= 'principal' [(['is' Path] ['in' (Entity | '?principal')]) | ('==' (Entity | '?principal'))]`,
and likewise in `Resource`.
-/
def constraint (target : Symbol EntityOrSlot) : Rule (Scope EntityOrSlot) :=
  (fun type container => container.elim (.is type) (.isMem type)) <$>
    (#"is" *> path identifier) <*> optionally (#"in" *> refer target) <|>
  .mem <$> (#"in" *> refer target) <|> .eq <$> (#"==" *> refer target) <|> pure .any

/-- `Action ::= 'action' [('==' Entity | 'in' ('[' [EntList] ']' | Entity))]` -/
def action : Rule ActionScope := .named "Action" <|
  #"action" *> (.eq <$> (#"==" *> refer .actionEntity) <|> #"in" *> refer .actionGroups <|> pure .any)

def trailingCommaInScope : Rule (Option Token) := optionally #","

/-- `Condition ::= ('when' | 'unless') '{' Expr '}'` -/
def condition : Rule Written.Condition := .named "Condition" <|
  .mk <$> ((#"when").means false <|> (#"unless").means true) <*> (#"{" *> expr <* #"}")

/-- `Policy ::= {Annotation} Effect '(' Principal ',' Action ',' Resource ')' {Condition} ';'` -/
def policy : Rule Written.Policy := .named "Policy" <|
  .mk <$> annotations <*> ((#"permit").means .permit <|> (#"forbid").means .forbid) <*>
    (#"(" *> #"principal" *> constraint .principalTarget) <*> (#"," *> action) <*>
    (#"," *> #"resource" *> constraint .resourceTarget <* trailingCommaInScope <* #")") <*>
    many condition <* #";"

def policies : Rule (List Written.Policy) := many policy

/-- The policies and templates of a text. -/
def read (text : String) (limit : Option Nat := none) : Except Fault (List Written.Policy) := policies.read rules text limit

end Cedar.Syntax.Policy
