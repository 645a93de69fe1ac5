/-
Prints, as one line of JSON each, the functions that `main` reaches, in the form in which Lean's
compiler leaves them for its interpreter and its C back end. launcher/translate.cjs reads them.
program.go puts the imports in front of this.
-/

open Lean IR

meta section

def row (head : String) (parts : Array Json) : Json := .arr (#[.str head] ++ parts)

def nat (n : Nat) : Json := .num n

def ofType : IRType → Json
  | .uint8 => "u8" | .uint16 => "u16" | .uint32 => "u32" | .uint64 => "u64" | .usize => "usize"
  | .object | .tobject | .tagged => "object" | .erased => "erased" | .void => "void"
  | _ => "unsupported"

def ofArg : Arg → Json
  | .var x => nat x.idx
  | .erased => .null

def ofArgs (args : Array Arg) : Json := .arr (args.map ofArg)

def ofParams (params : Array Param) : Json :=
  .arr (params.map fun p => .arr #[nat p.x.idx, ofType p.ty, .bool p.borrow])

def ofCtor (c : CtorInfo) : Json := .arr #[nat c.cidx, nat c.size, nat c.usize, nat c.ssize]

def ofExpr : IR.Expr → Json
  | .ctor c ys => row "ctor" #[ofCtor c, ofArgs ys]
  | .reset n x => row "reset" #[nat n, nat x.idx]
  | .reuse x c retag ys => row "reuse" #[nat x.idx, ofCtor c, .bool retag, ofArgs ys]
  | .proj i x => row "proj" #[nat i, nat x.idx]
  | .uproj i x => row "sproj" #[nat i, nat 0, nat x.idx]
  | .sproj i offset x => row "sproj" #[nat i, nat offset, nat x.idx]
  | .fap f ys => row "call" #[f.toString, ofArgs ys]
  | .pap f ys => row "closure" #[f.toString, ofArgs ys]
  | .ap x ys => row "apply" #[nat x.idx, ofArgs ys]
  | .box type x => row "box" #[ofType type, nat x.idx]
  | .unbox x => row "unbox" #[nat x.idx]
  | .lit (.num n) => row "number" #[toString n]
  | .lit (.str s) => row "string" #[s]
  | .isShared x => row "isShared" #[nat x.idx]

/-- Appends the statements of a body, and notes the functions that they name. -/
partial def ofBody (out : Array Json) (body : FnBody) : StateM (Array Name) Json :=
  let next (head : String) (parts : Array Json) := ofBody (out.push (row head parts)) body.body
  let last (head : String) (parts : Array Json) := pure (.arr (out.push (row head parts)))
  match body with
  | .vdecl x type e _ => do
    match e with
    | .fap f _ | .pap f _ => modify (·.push f)
    | _ => pure ()
    next "let" #[nat x.idx, ofType type, ofExpr e]
  | .set x i y _ => next "set" #[nat x.idx, nat i, ofArg y]
  | .setTag x tag _ => next "setTag" #[nat x.idx, nat tag]
  | .uset x i y _ => next "sset" #[nat x.idx, nat i, nat 0, nat y.idx, ofType .usize]
  | .sset x i offset y type _ => next "sset" #[nat x.idx, nat i, nat offset, nat y.idx, ofType type]
  | .inc x n _ _ _ => next "inc" #[nat x.idx, nat n]
  | .dec x _ _ _ _ => next "dec" #[nat x.idx]
  | .del x _ => next "del" #[nat x.idx]
  | .jdecl j params target rest => do
    last "join" #[nat j.idx, ofParams params, ← ofBody #[] target, ← ofBody #[] rest]
  | .case _ x type alts => do
    let alts ← alts.mapM fun
      | .ctor c b => return Json.arr #[nat c.cidx, ← ofBody #[] b]
      | .default b => return Json.arr #[.null, ← ofBody #[] b]
    last "case" #[nat x.idx, ofType type, .arr alts]
  | .ret x => last "return" #[ofArg x]
  | .jmp j ys => last "jump" #[nat j.idx, ofArgs ys]
  | .unreachable => last "unreachable" #[]

/-- The symbols under which Lean's own binary may have a function. -/
def ofLibrary (env : Environment) (name : Name) : List (String × Json) :=
  let stem := getSymbolStem env name
  let direct := if isExtern env name then getExternNameFor env `c name
    else some ((getExportNameFor? env name).elim stem (·.toString))
  [("symbol", direct.elim .null .str), ("boxedSymbol", .str (stem ++ "___boxed")),
    ("isExtern", isExtern env name)]

def printProgram (env : Environment) : IO Unit := do
  let mut todo := #[`main]
  let mut seen : NameSet := {}
  repeat
    let some name := todo.back? | break
    todo := todo.pop
    if seen.contains name then continue
    seen := seen.insert name
    -- The library's boxed versions are found by symbol, from the function that each wraps.
    let wrapped := if name matches .str _ "_boxed" then name.getPrefix else name
    let some decl := (findEnvDecl env wrapped).bind fun decl =>
        if decl.isExtern then some decl else findEnvDecl env name
      | throw (.userError s!"{name} has no compiled code")
    let mut fields := [("name", .str name.toString), ("params", ofParams decl.params), ("type", ofType decl.resultType)]
    if let .fdecl (body := body) .. := decl then
      if hasInitAttr env name then throw (.userError s!"{name} has an initializer")
      let (statements, callees) := ofBody #[] body |>.run #[]
      todo := todo ++ callees
      fields := ("body", statements) :: fields
    else
      fields := ofLibrary env wrapped ++ fields
    IO.println (Json.mkObj fields).compress

end

run_cmd printProgram (← getEnv)
