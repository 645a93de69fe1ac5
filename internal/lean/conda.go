package lean

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/heartwood-authz/heartwood/internal/conda"
)

// CondaPackage is conda-forge's build of the Lean in spec/lean/lean-toolchain.
const CondaPackage conda.Package = "lean4=4.33.0=h6c1889d_0"

func (t *Toolchain) openConda(ctx context.Context) (err error) {
	if t.condaBin, err = CondaPackage.Install(ctx, t.progress); err != nil {
		return fmt.Errorf("%w\nto take Lean from npm instead, set %s=%s", err, Variable, Wasm)
	}
	t.lean = []string{filepath.Join(t.condaBin, "lean")}
	t.identity, err = t.Version(ctx)
	return err
}
