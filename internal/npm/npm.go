// Package npm installs pinned npm packages, and a Node that can run them, into the cache.
package npm

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/child"
)

// A Package is one version of an npm package that has no dependencies.
type Package struct {
	Name, Version string
	// Integrity is the hash of its archive, as `npm view NAME@VERSION dist.integrity` prints it.
	// If it is empty, npm checks the archive against the hash that the registry gives.
	Integrity string
}

// CedarWasm is Rust Cedar, compiled to WebAssembly. Its folder nodejs runs on any Node that npm does.
var CedarWasm = Package{
	"@cedar-policy/cedar-wasm", "4.13.0",
	"sha512-1omEd/J0c7RjcfSUWiXZc6zk6XUs1IuY7Yk9TVysoKV/LpFWIk45RpjvRFVioPUR3RQmgA/DaqKhK3pucbBx1A==",
}

// ErrMissing says that a package must be installed and that there is no npm to do it.
var ErrMissing = errors.New("npm is not on the PATH; install Node.js, which includes it")

func (p Package) String() string { return p.Name + "@" + p.Version }

func (p Package) entry() string { return "npm/" + strings.ReplaceAll(p.String(), "/", "+") }

func (p Package) within(entry string) string {
	return filepath.Join(entry, "node_modules", filepath.FromSlash(p.Name))
}

// Installed returns the package's folder, the one with its package.json, if it is in the cache.
func (p Package) Installed() (dir string, ok bool) {
	entry, ok := cache.Lookup(p.entry())
	return p.within(entry), ok
}

// Install returns the package's folder, after installing it if need be. It runs none of its scripts.
func (p Package) Install(ctx context.Context, progress io.Writer) (string, error) {
	entry, err := cache.Ensure(ctx, p.entry(), func(draft string) error {
		npm, err := exec.LookPath("npm")
		if err != nil {
			return ErrMissing
		}
		fmt.Fprintf(progress, "installing %s from npm\n", p)
		if err := p.writeManifests(draft); err != nil {
			return err
		}
		cmd := child.Command(ctx, npm, "ci", "--ignore-scripts", "--no-audit", "--no-fund", "--no-bin-links", "--global=false")
		cmd.Dir = draft
		if _, err := child.Output(cmd); err != nil {
			return err
		}
		// The user's settings, such as dry-run, can make npm succeed without installing.
		_, err = os.Stat(filepath.Join(p.within(draft), "package.json"))
		return err
	})
	if err != nil {
		return "", fmt.Errorf("cannot install %s: %w", p, err)
	}
	return p.within(entry), nil
}

// writeManifests writes a lock file that names no registry, so npm uses the user's and checks the hash.
func (p Package) writeManifests(dir string) error {
	type object = map[string]any
	manifest := object{"dependencies": object{p.Name: p.Version}}
	locked := object{"version": p.Version}
	if p.Integrity != "" {
		locked["integrity"] = p.Integrity
	}
	lock := object{"lockfileVersion": 3, "packages": object{
		"":                       manifest,
		"node_modules/" + p.Name: locked,
	}}
	for name, content := range map[string]object{"package.json": manifest, "package-lock.json": lock} {
		data, err := json.Marshal(content)
		if err != nil {
			return err
		}
		if err := cache.WriteFile(dir, name, data); err != nil {
			return err
		}
	}
	return nil
}

// Versions returns those that the registry has of a package.
func Versions(ctx context.Context, name string) (versions []string, err error) {
	npm, err := exec.LookPath("npm")
	if err != nil {
		return nil, ErrMissing
	}
	listing, err := child.Command(ctx, npm, "view", name, "versions", "--json").Output()
	if failed, exited := errors.AsType[*exec.ExitError](err); exited {
		return nil, fmt.Errorf("npm view: %w\n%s", err, failed.Stderr)
	} else if err != nil {
		return nil, err
	}
	err = json.Unmarshal(listing, &versions)
	return versions, err
}
