package crate

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/heartwood-authz/heartwood/internal/cache"
	"github.com/heartwood-authz/heartwood/internal/cargo"
)

//go:embed adapter/Cargo.toml adapter/Cargo.lock adapter/src
var embedded embed.FS

var adapterFiles = sync.OnceValue(func() map[string][]byte {
	files := map[string][]byte{}
	_ = fs.WalkDir(embedded, "adapter", func(name string, entry fs.DirEntry, _ error) error { // it is embedded
		if !entry.IsDir() {
			files[strings.TrimPrefix(name, "adapter/")], _ = embedded.ReadFile(name)
		}
		return nil
	})
	return files
})

// DefaultRelease returns the release in the adapter's lock file.
func DefaultRelease() string {
	return string(lockedRelease.FindSubmatch(adapterFiles()["Cargo.lock"])[1])
}

var (
	lockedRelease   = regexp.MustCompile(`name = "cedar-policy"\r?\nversion = "(.*?)"`)
	cedarDependency = regexp.MustCompile(`(?m)^cedar-policy.*\n`)
)

// project is the adapter's sources, set up for one Cedar. All builds take turns in one folder, to share what they compile.
type project struct {
	Source
	workshop  string
	toolchain cargo.Toolchain
	close     func()

	analyses bool     // whether it depends on the analyser
	enabled  []string // the library's features
	resolved map[string]resolvedCrate
}

type resolvedCrate struct {
	Name, Version string
	Manifest      string `json:"manifest_path"`
	Features      map[string][]string
}

func (c resolvedCrate) dir() string { return filepath.Dir(c.Manifest) }

func (p *project) adapterDir() string { return filepath.Join(p.workshop, "adapter") }
func (p *project) copyDir() string    { return filepath.Join(p.workshop, "cedar") }

// open fetches the crates. The caller must close the project.
func (s Source) open(ctx context.Context) (_ *project, err error) {
	p := &project{Source: s, analyses: true}
	if p.workshop, p.close, err = cache.Workshop(ctx, "cargo/workshop"); err != nil {
		return nil, err
	}
	if p.toolchain, err = cargo.FindToolchain(ctx, p.workshop); err == nil && s.files != nil {
		err = mirror(p.copyDir(), s.files)
	}
	if err == nil {
		err = p.resolve(ctx)
	}
	if err != nil && p.mayDropAnalyser() && strings.Contains(err.Error(), "failed to select a version") { // none suits this release
		p.analyses = false
		err = p.resolve(ctx)
	}
	if err != nil {
		p.close()
		return nil, err
	}
	return p, nil
}

func (p *project) has(crate string) bool { return p.files[crate+"/Cargo.toml"] != nil }

func (p *project) mayDropAnalyser() bool { return p.analyses && !p.has(analyser) }

func (p *project) resolve(ctx context.Context) error {
	if err := p.write(); err != nil {
		return err
	}
	output, err := p.cargo(ctx, nil, io.Discard, "metadata", "--format-version", "1", "--filter-platform", p.toolchain.Host)
	if err != nil {
		return err
	}
	var metadata struct{ Packages []resolvedCrate }
	if err := json.Unmarshal(output, &metadata); err != nil {
		return fmt.Errorf("reading cargo's metadata: %w", err)
	}
	p.resolved = map[string]resolvedCrate{}
	for _, found := range metadata.Packages {
		if !slices.Contains(crates, found.Name) {
			continue
		} else if p.has(found.Name) && !strings.HasPrefix(found.Manifest, p.copyDir()) { // the run would not test what it says
			return fmt.Errorf("cargo takes the published %s %s in place of the copy's; make the versions agree", found.Name, found.Version)
		}
		p.resolved[found.Name] = found
	}
	return nil
}

// write starts each build from the default release's lock file, so that all have the same other crates.
func (p *project) write() error {
	var dependencies, patches strings.Builder
	for _, name := range crates {
		origin := `version = "*"`
		if p.has(name) {
			origin = fmt.Sprintf(`path = "../cedar/%s"`, name)
			fmt.Fprintf(&patches, "%s = { %s }\n", name, origin)
		} else if p.release != "" && name != analyser {
			origin = fmt.Sprintf(`version = "=%s"`, p.release)
		}
		if name == library {
			features, _ := json.Marshal(append([]string{}, p.enabled...)) // they are strings
			origin += ", features = " + string(features)
		}
		if name == library || name == formatter || name == analyser && p.analyses {
			fmt.Fprintf(&dependencies, "%s = { %s }\n", name, origin)
		}
	}
	files := maps.Clone(adapterFiles())
	manifest := cedarDependency.ReplaceAllString(string(files["Cargo.toml"]), "")
	manifest = strings.Replace(manifest, "[dependencies]", "[dependencies]\n"+dependencies.String(), 1)
	files["Cargo.toml"] = []byte(manifest + "\n[patch.crates-io]\n" + patches.String())
	return mirror(p.adapterDir(), files)
}

func (p *project) cargo(ctx context.Context, env []string, progress io.Writer, args ...string) ([]byte, error) {
	env = append(env, "CARGO_TARGET_DIR="+filepath.Join(p.workshop, "target"))
	output, err := cargo.Run(ctx, p.adapterDir(), env, progress, args...)
	if err != nil && p.dir != "" && strings.Contains(err.Error(), p.copyDir()) {
		err = fmt.Errorf("%s", strings.ReplaceAll(err.Error(), p.copyDir(), p.dir))
	}
	return output, err
}

// Releases returns the library's releases from oldest on, the newest first. Cargo has no command that lists them,
// so it is asked again and again for the newest below the last.
func Releases(ctx context.Context, oldest string) (versions []string, err error) {
	dir, err := os.MkdirTemp("", "heartwood-releases-")
	if err != nil {
		return nil, err
	}
	defer func() { _ = os.RemoveAll(dir) }() // it is a temporary folder
	for below := ""; !slices.Contains(versions, oldest); below = ", <" + versions[len(versions)-1] {
		manifest := fmt.Sprintf("[package]\nname = \"releases\"\n[workspace]\n[dependencies]\n%s = \">=%s%s\"\n", library, oldest, below)
		if err := mirror(dir, map[string][]byte{"Cargo.toml": []byte(manifest), "src/lib.rs": nil}); err != nil {
			return nil, err
		}
		if _, err := cargo.Run(ctx, dir, nil, io.Discard, "generate-lockfile"); err != nil {
			return nil, err
		}
		lock, err := os.ReadFile(filepath.Join(dir, "Cargo.lock"))
		found := lockedRelease.FindSubmatch(lock)
		if found == nil {
			return nil, fmt.Errorf("cargo has locked no release of %s: %w", library, err)
		}
		versions = append(versions, string(found[1]))
	}
	return versions, nil
}
