package policy

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/gen/internal/dice"
	"github.com/heartwood-authz/heartwood/gen/internal/sample"
)

func linkID(d *dice.Dice, set *ast.PolicySet) string {
	return orLookalike(d, set, fmt.Sprint(dice.Pick(d, "link", "link", "link", sample.Text(d, false)+"@"), len(set.Links)))
}

// orLookalike returns the id, or at times a free one that code may take for another: the name that an earlier policy
// would have had by its place, a bare number, or one that differs from an id of the set in its case, spaces or zeros.
func orLookalike(d *dice.Dice, set *ast.PolicySet, id string) string {
	if len(set.Policies) == 0 || !d.Chance(30) {
		return id
	}
	at := d.Below(len(set.Policies))
	other, byPlace := set.Policies[at].ID, fmt.Sprint("policy", at)
	alike := dice.Pick(d, byPlace, byPlace, byPlace, fmt.Sprint(at), fmt.Sprint("policy0", at), strings.ToUpper(other), other+" ", "")
	if slices.ContainsFunc(set.Policies, func(p *ast.Policy) bool { return p.ID == alike }) || slices.ContainsFunc(set.Links, func(l ast.Link) bool { return l.ID == alike }) {
		return id
	}
	return alike
}
