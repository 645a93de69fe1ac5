module

public import Cedar.Template
public import Cedar.Validation.Typechecker

/-! Validation of policies, templates and links. A policy that can never apply is still valid. -/

@[expose] public section

namespace Cedar

/-- Whether a type may be named: it is declared, or it is `Action` in any namespace. -/
def Schema.knowsType (schema : Schema) (type : EntityType) : Bool :=
  (schema.entityTypes.find? type).isSome || type = "Action" || type.endsWith "::Action"

namespace Expr

mutual

/-- Whether the schema has each entity and type named, even where the typechecker does not look. -/
def namesKnown (schema : Schema) : Expr → Bool
  | .lit (.entity uid) => schema.declares uid
  | .lit _ | .var _ => true
  | .unary (.is type) a => schema.knowsType type && namesKnown schema a
  | .unary _ a | .hasAttr a _ | .getAttr a _ => namesKnown schema a
  | .and a b | .or a b | .binary _ a b => namesKnown schema a && namesKnown schema b
  | .ite a b c => namesKnown schema a && namesKnown schema b && namesKnown schema c
  | .set elements | .call _ elements => namesKnownAll schema elements
  | .record fields => namesKnownFields schema fields

def namesKnownAll (schema : Schema) : List Expr → Bool
  | [] => true
  | e :: rest => namesKnown schema e && namesKnownAll schema rest

def namesKnownFields (schema : Schema) : List (String × Expr) → Bool
  | [] => true
  | (_, e) :: rest => namesKnown schema e && namesKnownFields schema rest

end

/-- The type of a whole policy's expression in one environment. -/
def typeIn (e : Expr) (schema : Schema) (env : Environment) : Option Ty :=
  (typeOf schema env [] e).map (·.1)

/-- Whether all names are known and the expression is a Boolean in every environment. -/
def validates (e : Expr) (schema : Schema) : Bool :=
  e.namesKnown schema && schema.environments.all fun env => e.typeIn schema env matches some (.bool _)

end Expr

def Policy.validates (policy : Policy) (schema : Schema) : Bool :=
  policy.toExpr.validates schema

/--
The expression by which a template is typechecked. A slot is only ever compared with its own
variable, so the variable stands in for it: the comparison is then a `Bool` that may hold.
-/
def Template.toExpr (template : Template) : Expr :=
  template.substitute (.var .principal) (.var .resource)

def Template.validates (template : Template) (schema : Schema) : Bool :=
  template.toExpr.validates schema

/-- What a link adds to the validation of its template: the types of its entities must be known. -/
def Link.validates (link : Link) (schema : Schema) : Bool :=
  link.principal.all (schema.knowsType ·.type) && link.resource.all (schema.knowsType ·.type)

end Cedar
