package sign

import (
	"path"
	"regexp"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

var (
	goFrame   = regexp.MustCompile(`(?m)^((?:[\w.-]+/)+\S+)\(.*\)$`)
	rustPanic = regexp.MustCompile(`panicked at (?:\S*/)?(src/\S+?\.rs:\d+)`)
)

// crashSite returns the function or the line at which an implementation has panicked, or "" if its report does not say.
// That names and groups a finding, and is no part of its signature.
func crashSite(e Evidence) string {
	if e.Kind != impl.Crashes {
		return ""
	} else if match := rustPanic.FindStringSubmatch(e.Actual); match != nil {
		return match[1]
	}
	for _, match := range goFrame.FindAllStringSubmatch(e.Actual, -1) {
		if !strings.HasPrefix(match[1], "runtime/") && !strings.Contains(match[1], "/difftest/") {
			return strings.NewReplacer("(*", "", ")", "", "[...]", "").Replace(path.Base(match[1]))
		}
	}
	return ""
}
