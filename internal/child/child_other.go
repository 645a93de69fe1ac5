//go:build !linux

package child

import "os/exec"

// Only Linux can do this. Elsewhere a server ends with its input, and Lean's launcher watches its parent.
func dieWithParent(*exec.Cmd) {}
