// Package contestant puts each authorization engine behind one interface, used as its own documentation recommends.
package contestant

import "github.com/heartwood-authz/heartwood/bench/internal/app"

// Contestant is an engine, and a way to give it a world.
type Contestant struct {
	Name string
	// Prepare writes a world in the engine's input format, which is not timed. What it returns is.
	Prepare func(*app.World) (Load, error)
}

// Load loads policies and data.
type Load func() (Engine, error)

// Engine is an engine with policies and data loaded.
type Engine interface {
	// Hold puts requests in the form in which a caller of the library holds them: its own type, made of plain strings.
	Hold([]app.Request) Decide
	Close()
}

// Decide reports whether the request at a position is allowed. A policy that meets an error is an error.
type Decide func(position int) (bool, error)

// The contestants.
var (
	Heartwood = cedarContestant("heartwood", (*app.World).StaticFiles, LoadHeartwood)
	CedarGo   = cedarContestant("cedar-go", (*app.World).StaticFiles, LoadCedarGo)
	OPA       = Contestant{"opa", prepareOPA}
	OpenFGA   = Contestant{"openfga", prepareOpenFGA}

	// On a model that has Rego for a precomputed closure.
	OPAClosure = Contestant{"opa, closure", prepareOPAClosure}

	// On the models with templates.
	Sliced        = cedarContestant("heartwood, links", (*app.World).TemplateFiles, LoadHeartwood)
	Unsliced      = cedarContestant("heartwood, no slicing", templateFiles(app.Files.Unsliced), LoadHeartwood)
	CedarGoLinked = cedarContestant("cedar-go, links", templateFiles(app.Files.Linked), LoadCedarGo)
)

func cedarContestant(name string, write func(*app.World) (app.Files, error), load func(app.Files) (Engine, error)) Contestant {
	return Contestant{name, func(w *app.World) (Load, error) {
		files, err := write(w)
		return func() (Engine, error) { return load(files) }, err
	}}
}

func templateFiles(rewrite func(app.Files) (app.Files, error)) func(*app.World) (app.Files, error) {
	return func(w *app.World) (app.Files, error) {
		files, err := w.TemplateFiles()
		if err != nil {
			return files, err
		}
		return rewrite(files)
	}
}
