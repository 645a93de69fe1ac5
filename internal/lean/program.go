package lean

import (
	"context"
	_ "embed"
	"fmt"
	"os/exec"
)

// InterpretVariable names the environment variable that, if it is not empty, has Lean run the
// oracle in its own interpreter. That is slower, and trusts neither a C compiler nor launcher/translate.cjs.
const InterpretVariable = "HEARTWOOD_LEAN_INTERPRET"

//go:embed export.lean
var exportCommand string

// wasmProgram returns a command that runs the `main` of a module with Lean from npm, which has no C
// compiler to hand its code to. The launcher translates that code into WebAssembly instead.
func (t *Toolchain) wasmProgram(ctx context.Context, p *Project, main *Module) (*exec.Cmd, error) {
	const imports = "module\nmeta import Lean.Elab.Command\nmeta import Lean.Compiler.IR.EmitC\nimport %s\nmeta import %[1]s\n"
	cmd, err := t.inBuilt(ctx, p, Generated("CodeOf", main, fmt.Sprintf(imports, main.Quoted())+exportCommand))
	if err != nil {
		return nil, err
	}
	cmd.Env = append(cmd.Env, "LEAN_PROGRAM="+messagesFile)
	return cmd, nil
}

// inBuilt builds a module, and returns a Lean that starts in its entry of the cache.
func (t *Toolchain) inBuilt(ctx context.Context, p *Project, m *Module, args ...string) (*exec.Cmd, error) {
	built, err := t.Build(ctx, p, m)
	if err != nil {
		return nil, err
	}
	cmd := t.command(ctx, args...)
	cmd.Dir = built[m].dir
	return cmd, nil
}
