/-
Prints one line of JSON for each declaration of the audited modules, and then "end".
declarations.go puts in front of this the imports, and the list `auditedModules`.
-/

open Lean in
run_cmd do
  let env ← getEnv
  let mut own : NameSet := {}
  let mut declarations := #[]
  for module in auditedModules do
    let some index := env.getModuleIdx? module | throwError "{module} is not imported"
    for info in env.header.moduleData[index.toNat]!.constants do
      own := own.insert info.name
      declarations := declarations.push (module, info)

  let names (all : Array Name) : Json := .arr (all.map (.str ·.toString))
  let mut libraryAxioms : NameMap (Array Name) := {}
  let mut lines := #[]
  for (module, info) in declarations do
    let mut uses := #[]
    let mut axioms := #[]
    for used in info.getUsedConstantsAsSet.toArray do
      if own.contains used then
        uses := uses.push used
      else if let some found := libraryAxioms.find? used then
        axioms := axioms ++ found
      else
        -- What the library keeps the body of to itself looks like an axiom, and may rest on any of Lean's.
        let found := (← collectAxioms used).flatMap fun leaf =>
          if getOriginalConstKind? env leaf matches some .axiom then #[leaf]
          else #[``propext, ``Classical.choice, ``Quot.sound]
        let found := found.toList.eraseDups.toArray
        libraryAxioms := libraryAxioms.insert used found
        axioms := axioms ++ found
    let name := info.name
    let written := privateToUserName name
    let range ← findDeclarationRanges? name
    -- A helper that Lean makes, such as `t._proof_1`, has no place in the text: it takes that of `t`.
    let mut place := range
    let mut owner := name.getPrefix
    while place.isNone && !owner.isAnonymous do
      if let some found := [owner, privateToUserName owner].find? own.contains then
        place ← findDeclarationRanges? found
      owner := owner.getPrefix
    lines := lines.push <| Json.compress <| Json.mkObj [
      ("key", .str name.toString), ("name", .str written.toString),
      ("module", .str (module.toString (escape := false))),
      ("line", .num (place.elim 0 (·.selectionRange.pos.line) : Nat)),
      ("isTheorem", .bool (info matches .thmInfo _ && range.isSome && !env.isProjectionFn name)),
      ("isAxiom", .bool (info matches .axiomInfo _)), ("isUnsafe", .bool info.isUnsafe),
      ("isOpaque", .bool (info matches .opaqueInfo _)),
      ("isReplaced", .bool (isExtern env name || (Compiler.getImplementedBy? env name).isSome)),
      ("uses", names uses), ("axioms", names axioms.toList.eraseDups.toArray)]
  IO.println ("\n".intercalate (lines.push "end").toList)
