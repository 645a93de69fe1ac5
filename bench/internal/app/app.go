// Package app generates data and requests for the three applications of the Cedar paper, and reads their published models.
//
// One random world is written out in each language's terms, so that all the engines should give the same decisions.
package app

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/value"
)

// App is an application, and its model in each language.
type App struct {
	Name      string
	Model     string // the published name, which is also that of the Rego package
	Static    Cedar
	Templates *Cedar // the variant that grants by links; nil if there is none
	Rego      []byte
	// RegoClosure is the variant that is given each group's members, direct or not; nil if there is none.
	RegoClosure []byte
	OpenFGA     []byte // JSON

	rules
	uuids bool
}

// WithUUIDs returns the application with a UUID for each generated id. A seed gives it the same worlds and requests.
func (a *App) WithUUIDs() *App {
	variant := *a
	variant.Name, variant.uuids = a.Name+" with UUIDs", true
	return &variant
}

// Cedar is a model's policies and schema.
type Cedar struct {
	Policies, Schema []byte
}

// rules is what the published files do not say of an application.
type rules struct {
	generate func(*generator)
	actions  []action
	fgaTypes map[string]string // by Cedar's name for the type
}

// action is something that a user may ask to do.
type action struct {
	name, resourceType, fgaRelation string
}

// ReadAll reads gdrive, github and TinyTodo from a folder that is laid out as the published one.
func ReadAll(dir string) ([]*App, error) {
	var err error
	read := func(path ...string) (data []byte) {
		if err == nil {
			data, err = os.ReadFile(filepath.Join(dir, filepath.Join(path...)))
		}
		return data
	}
	cedar := func(name, policies string) *Cedar {
		return &Cedar{read(name, "cedar", policies+".cedar"), read(name, "cedar", name+".cedarschema.json")}
	}
	apps := []*App{
		{Name: "gdrive", rules: gdrive, Static: *cedar("gdrive", "policies"), Templates: cedar("gdrive-templates", "policies")},
		{Name: "github", rules: github, Static: *cedar("github", "policies"), Templates: cedar("github-templates", "policies")},
		{Name: "tinytodo", rules: tinytodo, Static: *cedar("tinytodo", "tinytodo"), RegoClosure: read("tinytodo", "rego", "tinytodo_tco.rego")},
	}
	for _, a := range apps {
		a.Model = a.Name
		a.Rego, a.OpenFGA = read(a.Name, "rego", a.Name+".rego"), read(a.Name, "openfga", "authorization-model.json")
	}
	if err != nil {
		return nil, fmt.Errorf("reading the models (docs/performance.md says where to get them): %w", err)
	}
	return apps, nil
}

// Request is who asks to do what to which resource.
type Request struct {
	Principal, Action, Resource value.EntityUID
}

// Requests draws users, actions and resources evenly. Each name is a new string, as it would be in a service.
func (w *World) Requests(random *rand.Rand, count int) []Request {
	requests := make([]Request, count)
	for i := range requests {
		a := w.App.actions[random.IntN(len(w.App.actions))]
		resource := application
		if a.resourceType != application.Type {
			resource = w.numbered(a.resourceType, random.IntN(w.Size))
		}
		requests[i] = Request{fresh(w.numbered("User", random.IntN(w.Size))), fresh(value.EntityUID{Type: "Action", ID: a.name}), fresh(resource)}
	}
	return requests
}

func fresh(uid value.EntityUID) value.EntityUID {
	return value.EntityUID{Type: strings.Clone(uid.Type), ID: strings.Clone(uid.ID)}
}

// Tuple returns the request as OpenFGA is asked it.
func (a *App) Tuple(r Request) Tuple {
	at := slices.IndexFunc(a.actions, func(known action) bool { return known.name == r.Action.ID })
	return Tuple{a.fgaName(r.Principal), a.actions[at].fgaRelation, a.fgaName(r.Resource)}
}

func (a *App) fgaName(uid value.EntityUID) string { return a.fgaTypes[uid.Type] + ":" + uid.ID }
