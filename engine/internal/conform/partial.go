package conform

import (
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// Variables checks the principal and the resource of a request whose context is unknown.
func Variables(s *schema.Schema, action *schema.Action, principal, resource value.EntityUID) error {
	if err := checkVariable(s, action, "principal", principal, action.Principals); err != nil {
		return err
	}
	return checkVariable(s, action, "resource", resource, action.Resources)
}
