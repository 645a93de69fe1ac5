package impl

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/crate"
	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/internal/npm"
)

// The adapters are written for the interfaces that these releases brought.
var oldestRelease = map[string]string{CedarGo: "1.2.1", CedarRust: "4.0.0", CedarCrate: "4.3.3"}

// Releases returns the versions of a peer that its registry offers and its adapter can run, the oldest first.
func Releases(ctx context.Context, peer string) (versions []string, err error) {
	switch peer {
	case CedarGo:
		var module goModule
		module, err = askGo(ctx, "list", "-m", "-versions", "-json", cedarGoModule)
		versions = module.Versions
	case CedarRust:
		versions, err = npm.Versions(ctx, npm.CedarWasm.Name)
	case CedarCrate:
		versions, err = crate.Releases(ctx, oldestRelease[peer])
	default:
		return nil, fmt.Errorf("only %s, %s and %s have releases, not %q", CedarGo, CedarCrate, CedarRust, peer)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot list the releases of %s: %w", peer, err)
	}
	versions = slices.DeleteFunc(versions, func(version string) bool { return !releaseNumber.MatchString(version) || tooOld(peer, version) })
	slices.SortFunc(versions, compareVersions)
	return versions, nil
}

func tooOld(peer, version string) bool {
	return releaseNumber.MatchString(version) && compareVersions(version, oldestRelease[peer]) < 0
}

func compareVersions(a, b string) int {
	numbers := func(version string) []int {
		return each.Of(strings.Split(strings.TrimPrefix(version, "v"), "."), func(part string) int {
			n, _ := strconv.Atoi(part) // it has matched releaseNumber
			return n
		})
	}
	return slices.Compare(numbers(a), numbers(b))
}
