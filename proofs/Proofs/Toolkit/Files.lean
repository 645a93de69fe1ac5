module

public import Cedar
public meta import Cedar.Syntax.Files
public meta import Lean.Elab.Command
public meta import Lean.Elab.Deriving.ToExpr

/-!
Commands that read Cedar's files when they are elaborated, with the model's own readers. A path starts from the
folder of the Lean file. `heartwood prove` finds the paths by the words before them: see `internal/lean/inputs.go`.
-/

-- Needs native Lean: it has not been ported to the npm build.

public meta section

namespace Cedar.Toolkit

open Lean Elab Command

deriving instance ToExpr for EntityUID
deriving instance ToExpr for Cedar.Literal
deriving instance ToExpr for Var
deriving instance ToExpr for PatternElement
deriving instance ToExpr for UnaryOp
deriving instance ToExpr for BinaryOp
deriving instance ToExpr for ExtFun
deriving instance ToExpr for Cedar.Expr
deriving instance ToExpr for Effect
deriving instance ToExpr for EntityOrSlot
deriving instance ToExpr for Cedar.Scope
deriving instance ToExpr for ActionScope
deriving instance ToExpr for Condition
deriving instance ToExpr for Rule
deriving instance ToExpr for ExtType
deriving instance ToExpr for Presence
deriving instance ToExpr for Ty
deriving instance ToExpr for EntityDecl
deriving instance ToExpr for ActionDecl

/-- Reads the file that a literal names. A refusal becomes an error with the file's line. -/
def readFile (path : StrLit) (reader : String → Syntax.Reading α) : CommandElabM α := withRef path do
  let folder := (System.FilePath.mk (← getFileName)).parent.getD "."
  let text ← IO.FS.readFile (folder / path.getString)
  let text := if text.startsWith "\uFEFF" then String.ofList text.toList.tail else text
  match reader text with
  | .ok result => return result
  | .error { reason, left, .. } =>
    let line := left.elim "" fun left => s!":{(text.toList.take (text.length - left)).count '\n' + 1}"
    throwError "{path.getString}{line}: {reason}"

/-- Adds a definition that other modules can unfold. -/
def define (name : Name) (type value : Lean.Expr) : CommandElabM Unit := liftCoreM do
  let declaration := Declaration.defnDecl { name, type, value, levelParams := [], hints := .abbrev, safety := .safe }
  addDecl declaration (forceExpose := true)
  compileDecl declaration
  enableRealizationsForConst name

def defineForSimp (name : Name) (type value : Lean.Expr) : CommandElabM Unit := do
  define name type value
  elabCommand (← `(attribute [simp] $(mkCIdent name)))

/-- Lean makes declarations of its own under names such as `policies.eq_1`. A policy with such an id is named by its place. -/
def nameOf (list : Name) (id : String) (place : Nat) : Name :=
  let reserved := ["eq", "match", "proof", "congr", "hcongr", "induct", "fun_cases"]
  list.str (if reserved.any fun word => id = word || id.startsWith (word ++ "_") then s!"#{place}" else id)

/-- `cedar_schema schema := "app.cedarschema"` defines `schema : Schema`. -/
elab "cedar_schema " name:ident " := " path:str : command => do
  let schema ← readFile path fun text => Syntax.readSchema (Syntax.formatOf text) text
  let hierarchy (keys values parents : Name) (entries : Lean.Expr) :=
    Meta.mkAppOptM ``Hierarchy.ofList #[mkConst keys, mkConst values, none, mkConst parents, none, entries]
  let value ← liftTermElabM do
    return mkApp2 (mkConst ``Cedar.Schema.mk)
      (← hierarchy ``String ``EntityDecl ``EntityDecl.parents (toExpr schema.entityTypes.entries))
      (← hierarchy ``EntityUID ``ActionDecl ``ActionDecl.parents (toExpr schema.actions.entries))
  define ((← getCurrNamespace) ++ name.getId) (mkConst ``Cedar.Schema) value

/--
`cedar_policies policies := "a.cedar" "b.cedar" with "links.json"` defines `policies : List Policy`, and
`policies.«id»` for each policy, template and link. The part from `with` on may be left out.
-/
syntax "cedar_policies " ident " := " str+ (" with " str+)? : command

elab_rules : command | `(cedar_policies $name := $paths* $[with $links*]?) => do
  let mut set : Syntax.PolicySet := {}
  for path in paths do
    let more ← readFile path fun text => Syntax.readPolicies (Syntax.formatOf text) text set.policies.length
    set := ⟨set.policies ++ more.policies, set.links ++ more.links⟩
  for path in links.getD #[] do
    set := { set with links := set.links ++ (← readFile path Syntax.readLinks) }
  let policies ← ofExcept set.linked
  let list := (← getCurrNamespace) ++ name.getId
  let policy := mkConst ``Cedar.Policy
  let templates := set.templates.filter fun template => (template.link { id := template.id }).isNone
  for (template, place) in templates.zipIdx policies.length do
    defineForSimp (nameOf list template.id place) (mkConst ``Template) (toExpr template)
  let constants ← policies.zipIdx.mapM fun (p, place) => do
    defineForSimp (nameOf list p.id place) policy (toExpr p)
    return mkConst (nameOf list p.id place)
  defineForSimp list (mkApp (mkConst ``List [.zero]) policy) (← liftTermElabM (Meta.mkListLit policy constants))

end Cedar.Toolkit
