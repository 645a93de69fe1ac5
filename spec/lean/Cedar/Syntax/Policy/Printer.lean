module

public import Cedar.Syntax.Policy.Written

/-! Prints policies as tokens, with parentheses where the grammar needs them. -/

@[expose] public section

namespace Cedar.Syntax.Policy

open Written (Binary)

/-- How tightly a form binds: 1 `if`, 2 `||`, 3 `&&`, 4 relations, 5 `+` and `-`, 6 `*`, 7 signs, 8 members. -/
def operatorLevel : Binary → Nat
  | .or => 2 | .and => 3 | .add | .sub => 5 | .mul => 6
  | .eq | .notEq | .less | .lessEq | .greater | .greaterEq | .mem => 4
  | _ => 8

/-- A number counts as signed, so that a minus before it is not taken for its own. -/
def level : Written.Expr → Nat
  | .ite .. => 1
  | .binary op .. => operatorLevel op
  | .has .. | .like .. | .is .. | .isIn .. => 4
  | .unary .not _ | .unary .neg _ | .lit (.long _) => 7
  | _ => 8

def operatorToken : Binary → Token
  | .or => %"||" | .and => %"&&" | .add => %"+" | .sub => %"-" | .mul => %"*" | .mem => %"in"
  | .eq => %"==" | .notEq => %"!=" | .less => %"<" | .lessEq => %"<=" | .greater => %">" | .greaterEq => %">="
  | method => .word method.name

/-- The tokens of `e`, where the grammar wants a form of at least the level `least`. -/
def atLevel (least : Nat) (e : Written.Expr) (tokens : List Token) : List Token :=
  if least ≤ level e then tokens else %"(" :: (tokens ++ [%")"])

def printCall (name : String) (arguments : List Token) : List Token := .word name :: %"(" :: (arguments ++ [%")"])

def printLiteral : Literal → List Token
  | .bool b => [if b then %"true" else %"false"]
  | .long n => if n < 0 then [%"-", .number n.natAbs] else [.number n.natAbs]
  | .string text => [.string text]
  | .entity uid => printEntity uid.type uid.id

mutual

def printExpr : Written.Expr → List Token
  | .lit literal => printLiteral literal
  | .var v => [.word (Written.variableName v)]
  | .ite a b c => %"if" :: (printExpr a ++ %"then" :: (printExpr b ++ %"else" :: printExpr c))
  | .unary .not a => %"!" :: atLevel 8 a (printExpr a)
  | .unary .neg a => %"-" :: atLevel 8 a (printExpr a)
  | .unary .isEmpty a => atLevel 8 a (printExpr a) ++ %"." :: printCall "isEmpty" []
  | .binary op a b =>
    if operatorLevel op = 8 then atLevel 8 a (printExpr a) ++ %"." :: printCall op.name (printExpr b)
    else atLevel (if operatorLevel op = 4 then 5 else operatorLevel op) a (printExpr a) ++
      operatorToken op :: atLevel (operatorLevel op + 1) b (printExpr b)
  | .getAttr a name => atLevel 8 a (printExpr a) ++ [%"[", .string name, %"]"]
  | .has a name rest => atLevel 5 a (printExpr a) ++ %"has" ::
    if rest.isEmpty then [.string name] else .word name :: rest.flatMap fun next => [%".", .word next]
  | .like a pattern => atLevel 5 a (printExpr a) ++ [%"like", .pattern pattern]
  | .is a type => atLevel 5 a (printExpr a) ++ %"is" :: printPath type
  | .isIn a type b => atLevel 5 a (printExpr a) ++ %"is" :: (printPath type ++ %"in" :: atLevel 5 b (printExpr b))
  | .set elements => %"[" :: (printAll elements ++ [%"]"])
  | .record fields => %"{" :: (printFields fields ++ [%"}"])
  | .call name [] => printCall name []
  | .call name (first :: rest) =>
    if Written.isConstructor name then printCall name (printExpr first ++ %"," :: printAll rest)
    else atLevel 8 first (printExpr first) ++ %"." :: printCall name (printAll rest)

def printAll : List Written.Expr → List Token
  | [] => []
  | e :: rest => printExpr e ++ %"," :: printAll rest

def printFields : List (String × Written.Expr) → List Token
  | [] => []
  | (name, e) :: rest => .string name :: %":" :: (printExpr e ++ %"," :: printFields rest)

end

def printTarget (slot : Token) : EntityOrSlot → List Token
  | .entity uid => printEntity uid.type uid.id
  | .slot => [slot]

def printConstraint (slot : Token) : Scope EntityOrSlot → List Token
  | .any => []
  | .eq target => %"==" :: printTarget slot target
  | .mem target => %"in" :: printTarget slot target
  | .is type => %"is" :: printPath type
  | .isMem type target => %"is" :: (printPath type ++ %"in" :: printTarget slot target)

def printAction : ActionScope → List Token
  | .any => [%"action"]
  | .eq uid => %"action" :: %"==" :: printEntity uid.type uid.id
  | .mem uid => %"action" :: %"in" :: printEntity uid.type uid.id
  | .memAny uids => %"action" :: %"in" :: %"[" :: (uids.flatMap (fun uid => printEntity uid.type uid.id ++ [%","]) ++ [%"]"])

def printCondition (condition : Written.Condition) : List Token :=
  (if condition.isUnless then %"unless" else %"when") :: %"{" :: (printExpr condition.body ++ [%"}"])

def printPolicy (policy : Written.Policy) : List Token :=
  printAnnotations policy.annotations ++ [if policy.effect = .permit then %"permit" else %"forbid", %"(", %"principal"] ++
  printConstraint %"?principal" policy.principal ++ %"," :: printAction policy.action ++ [%",", %"resource"] ++
  printConstraint %"?resource" policy.resource ++ %")" :: policy.conditions.flatMap printCondition ++ [%";"]

def print (policies : List Written.Policy) : String := render (policies.flatMap printPolicy)

end Cedar.Syntax.Policy
