package cedarjson

import (
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// linkKeys says how a link is written, which differs between a links file and a policy set.
type linkKeys struct {
	template, id, slots string
	takesText           bool // an entity may be Cedar text in a string
	othersPass          bool
}

var (
	linksFileKeys = linkKeys{"template_id", "link_id", "args", true, false}
	policySetKeys = linkKeys{"templateId", "newId", "values", false, false}
)

// ParseLinks reads a file of template links, as the cedar command writes it. An empty file has none.
func ParseLinks(file *source.File) ([]ast.Link, error) {
	if strings.TrimSpace(file.Text) == "" {
		return nil, nil
	}
	return read(file, func(r *reader, j *source.JSON) []ast.Link { return r.links(j, linksFileKeys) })
}

// DecodeLinks is [ParseLinks] for JSON that has been parsed, and lets a link's other keys pass.
func DecodeLinks(file *source.File, j *source.JSON) ([]ast.Link, error) {
	keys := linksFileKeys
	keys.othersPass = true
	return decodeNode(file, j, func(r *reader, j *source.JSON) []ast.Link { return r.links(j, keys) })
}

// ParseSlots reads the entities for a link's slots, as in {"?principal": "User::\"alice\""}, into a link with no ids.
func ParseSlots(file *source.File) (ast.Link, error) {
	return read(file, func(r *reader, j *source.JSON) ast.Link { return r.slots(j, linksFileKeys) })
}

func (r *reader) links(j *source.JSON, keys linkKeys) []ast.Link {
	var links []ast.Link
	for _, item := range r.items(j, source.JSONArray, "a list of links") {
		if !keys.othersPass && !r.ok(r.file.ExpectKeys(&item, "a link", keys.template, keys.id, keys.slots)) {
			break
		}
		template, id, slots := r.member(&item, "a link", keys.template), r.member(&item, "a link", keys.id), r.member(&item, "a link", keys.slots)
		link := r.slots(slots, keys)
		link.TemplateID, link.ID = r.text(template, "a template's id"), r.text(id, "a link's id")
		link.Span = item.Span
		links = append(links, link)
	}
	return links
}

func (r *reader) slots(j *source.JSON, keys linkKeys) ast.Link {
	r.ok(r.file.ExpectKeys(j, "a link's slots", "?principal?", "?resource?"))
	entity := func(slot string) *value.EntityUID {
		switch given := j.Get(slot); {
		case given == nil:
			return nil
		case keys.takesText:
			return new(r.uidOrText(given))
		default:
			return new(r.uid(given))
		}
	}
	return ast.Link{Principal: entity("?principal"), Resource: entity("?resource"), File: r.file, Span: j.Span}
}

// PrintLinks returns a file of template links, a link to a line.
func PrintLinks(links []ast.Link) string {
	return written(func(w *writer) {
		w.separated("[", len(links), func(i int) {
			w.raw("\n  ").link(links[i], linksFileKeys, func(uid value.EntityUID) { w.text(uid.String()) })
		}, "\n]\n")
	})
}

func (w *writer) link(link ast.Link, keys linkKeys, entity func(value.EntityUID)) {
	w.raw("{").text(keys.template).raw(":").text(link.TemplateID).raw(",").text(keys.id).raw(":").text(link.ID)
	var slots []string
	var entities []value.EntityUID
	if link.Principal != nil {
		slots, entities = append(slots, "?principal"), append(entities, *link.Principal)
	}
	if link.Resource != nil {
		slots, entities = append(slots, "?resource"), append(entities, *link.Resource)
	}
	w.raw(",").text(keys.slots).raw(":").object(slots, func(i int) { entity(entities[i]) })
	w.raw("}")
}
