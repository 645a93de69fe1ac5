package analysis

import (
	"fmt"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
)

// place is where a policy is written. That of a link is its template's.
type place struct {
	Policy string `json:"policy"`
	File   string `json:"file"`
	Line   int    `json:"line"`
}

func placeOf(policy *ast.Policy) place {
	at := place{Policy: policy.ID}
	if policy.File != nil {
		at.File = policy.File.Name
		at.Line, _ = policy.File.Position(policy.Span.Start)
	}
	return at
}

func (p place) String() string { return nameIn(plainStyle{}, p) }

func nameIn(style textStyle, at place) string {
	return style.id(at.Policy) + " (" + style.quote(fmt.Sprintf("%s:%d", at.File, at.Line)) + ")"
}

func placesOf(policies []*ast.Policy) []place {
	places := make([]place, len(policies))
	for i, policy := range policies {
		places[i] = placeOf(policy)
	}
	return places
}

func joinPlaces(places []place) string {
	names := make([]string, len(places))
	for i, place := range places {
		names[i] = place.String()
	}
	return strings.Join(names, ", ")
}
