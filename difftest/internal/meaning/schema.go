package meaning

import (
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// SchemaAnnotations lists a schema's annotations, each with the path to what it is on.
func SchemaAnnotations(root *source.JSON) (all []string) {
	var visit func(path string, declaration *source.JSON)
	visit = func(path string, declaration *source.JSON) {
		for _, member := range declaration.Items {
			switch member.Key {
			case "annotations":
				for _, annotation := range member.Items {
					text := annotation.Text
					if annotation.Kind != source.JSONString {
						text = ""
					}
					all = append(all, fmt.Sprintf("%s: @%s(%q)", path, annotation.Key, text))
				}
			case "commonTypes", "entityTypes", "actions", "attributes":
				for _, named := range member.Items {
					visit(fmt.Sprintf("%s %s %q", path, member.Key, named.Key), &named)
				}
			case "shape", "tags", "element", "appliesTo", "context":
				visit(path+" "+member.Key, &member)
			}
		}
	}
	for _, namespace := range root.Items {
		visit(fmt.Sprintf("namespace %q", namespace.Key), &namespace)
	}
	slices.Sort(all)
	return all
}

// NeedsJSON reports whether Cedar's syntax cannot say a schema as it is written: it has one name for an entity type and
// a common type, or an entity type whose shape is a common type. A printer may refuse such a schema.
func NeedsJSON(root *source.JSON) bool {
	for _, namespace := range root.Items {
		entityTypes, commonTypes := namespace.Get("entityTypes"), namespace.Get("commonTypes")
		if entityTypes == nil {
			continue
		}
		for _, entityType := range entityTypes.Items {
			shape := entityType.Get("shape")
			if commonTypes != nil && commonTypes.Get(entityType.Key) != nil || shape != nil && shape.Get("type") != nil && shape.Get("type").Text != "Record" {
				return true
			}
		}
	}
	return false
}
