package trial

import (
	"errors"
	"strings"
)

const byTheRoute = ", by the route "

// OnEachRoute makes a check by the subject's usual way of doing a job, and by each other. What the usual one gets wrong, the others
// may too. What they alone get wrong is of another kind, so that minimizing keeps to the one at fault.
func (t *Trial) OnEachRoute(job string, check func(via string) error) error {
	usual := check("")
	if usual != nil && len(Disagreements(usual)) == 0 {
		return usual
	}
	wrong := []error{usual}
	for _, via := range t.Routes(job) {
		err := check(via)
		if errors.Is(err, errors.ErrUnsupported) {
			t.Count("questions that a route does not take", 1)
			continue
		}
		for _, d := range Disagreements(err) {
			if d.Question += byTheRoute + via; usual == nil {
				d.Kind += byTheRoute + via
			}
		}
		wrong = append(wrong, err)
	}
	return errors.Join(wrong...)
}

// WithoutRoute returns the kind that a disagreement would have on the usual route.
func WithoutRoute(kind string) string {
	kind, _, _ = strings.Cut(kind, byTheRoute)
	return kind
}
