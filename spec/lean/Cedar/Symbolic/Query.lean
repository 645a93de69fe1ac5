module

public import Cedar.Symbolic.Compiler
public import Cedar.Symbolic.Hierarchy
public import Cedar.Symbolic.Question

/-! The queries that answer a question, one for each environment, and what it is to satisfy one. -/

@[expose] public section

namespace Cedar.Symbolic

/-- That the formula of some policy holds, if each has one. -/
def anyOf (formula : Policy → Option Term) : List Policy → Option Term
  | [] => some (.bool false)
  | policy :: rest => do some ((← formula policy).or (← anyOf formula rest))

def differ (a b : Term) : Term := (a.and b.not).or (b.and a.not)

namespace World

variable (w : World) (env : Environment)

def compilePolicy (policy : Policy) : Option Compiled :=
  (policy.toExpr.typedIn w.schema env).map w.compile

def errs (policy : Policy) : Option Term :=
  (w.compilePolicy env policy).map (·.ok.not)

def satisfied (policy : Policy) : Option Term :=
  (w.compilePolicy env policy).map fun c => c.ok.and c.value

def allows (policies : List Policy) : Option Term := do
  let permitted ← anyOf (w.satisfied env) (policies.filter (·.effect = .permit))
  let forbidden ← anyOf (w.satisfied env) (policies.filter (·.effect = .forbid))
  some (permitted.and forbidden.not)

/-- The formula that says that the property fails. -/
def violation : Property → Option Term
  | .neverErrors ps => anyOf (w.errs env) ps
  | .alwaysMatches ps => anyOf (fun p => (w.satisfied env p).map Term.not) ps
  | .neverMatches ps => anyOf (w.satisfied env) ps
  | .matchesEquivalent a b => do some (differ (← w.satisfied env a) (← w.satisfied env b))
  | .matchesImplies a b => do some ((← w.satisfied env a).and (← w.satisfied env b).not)
  | .matchesDisjoint a b => do some ((← w.satisfied env a).and (← w.satisfied env b))
  | .alwaysAllows ps => (w.allows env ps).map Term.not
  | .alwaysDenies ps => w.allows env ps
  | .equivalent a b => do some (differ (← w.allows env a) (← w.allows env b))
  | .implies a b => do some ((← w.allows env a).and (← w.allows env b).not)
  | .disjoint a b => do some ((← w.allows env a).and (← w.allows env b))

end World

structure Query where
  env : Environment
  formula : Term

namespace Question

variable (q : Question)

def world : World := ⟨q.schema, q.absentEntities⟩

def environments : List Environment :=
  q.schema.environments.filter fun env => q.keeps env.principal env.action env.resource

def query (env : Environment) : Option Query :=
  (q.world.violation env q.property).map fun violation =>
    ⟨env, violation.and (hierarchy q.schema (violation.footprint []))⟩

/-- The property holds if none of these is satisfiable. There are none for a question that is not valid. -/
def queries : Option (List Query) :=
  if q.valid then q.environments.mapM q.query else none

end Question

/--
Each constant and function has values of the sort that the printer declares for it, so that the
interpretation is a model in the sense of SMT-LIB. What is not declared has no value in any sort.
-/
structure Interpretation.Admissible (I : Interpretation) (schema : Schema) (env : Environment) : Prop where
  principal : (Value.entity I.request.principal).fits schema (.entity env.principal)
  action : I.request.action = env.action
  resource : (Value.entity I.request.resource).fits schema (.entity env.resource)
  context : (Value.record I.request.context).fits schema (.record env.context)
  attrs : ∀ uid, schema.declares uid → (Value.record (I.attrs uid)).fits schema (.record (schema.attrs uid.type))
  tag : ∀ uid key type, schema.declares uid → schema.tags uid.type = some type → (I.tag uid key).fits schema type
  /-- A type without tags has no function for them. -/
  untagged : ∀ uid key, schema.tags uid.type = none → I.hasTag uid key = false
  ancestors : ∀ uid, ∀ above ∈ I.ancestors uid,
    schema.declares above ∧ above.type ∈ schema.entityTypes.ancestors uid.type

/-- What the solver is asked of the printed query. -/
def Query.Satisfiable (query : Query) (schema : Schema) : Prop :=
  ∃ I : Interpretation, I.Admissible schema query.env ∧ query.formula.holds I

end Cedar.Symbolic
