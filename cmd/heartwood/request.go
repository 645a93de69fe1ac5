package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
	"github.com/heartwood-authz/heartwood/engine/value"
	"github.com/heartwood-authz/heartwood/gen"
)

// worldFlags gives a request, and the entities and schema in which it is made.
type worldFlags struct {
	principal, action, resource string
	context, requestJSON        string
	validateRequest             bool
	entities                    string
	schema                      schemaFlags
}

const requestValidationFlag = "request-validation"

func (f *worldFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVarP(&f.principal, "principal", "l", "", "the principal `ENTITY`, such as 'User::\"alice\"'")
	flags.StringVarP(&f.action, "action", "a", "", "the action `ENTITY`")
	flags.StringVarP(&f.resource, "resource", "r", "", "the resource `ENTITY`")
	flags.StringVarP(&f.context, "context", "c", "", "a JSON `FILE` with the context")
	flags.StringVar(&f.requestJSON, "request-json", "", "a JSON `FILE` with the principal, action, resource and context")
	flags.BoolVar(&f.validateRequest, requestValidationFlag, true, "check the request against the schema, if there is one")
	flags.StringVar(&f.entities, "entities", "", "the entities `FILE` (default: no entities)")
	f.schema.register(cmd)
	for _, part := range []string{"principal", "action", "resource", "context"} {
		cmd.MarkFlagsMutuallyExclusive("request-json", part)
	}
}

// joinBoolValue lets `--request-validation false` mean what it does to the cedar command.
func joinBoolValue(args []string) []string {
	joined := []string{}
	for i, arg := range args {
		if i > 0 && args[i-1] == "--"+requestValidationFlag && (arg == "true" || arg == "false") {
			joined[len(joined)-1] += "=" + arg
		} else {
			joined = append(joined, arg)
		}
	}
	return joined
}

// world is what worldFlags name: loaded for the engine, and as declared for any other implementation.
type world struct {
	entities *engine.Entities
	request  engine.Request

	declared        gen.Case
	declaredRequest ast.Request
	entitiesFile    *source.File
}

// explain adds to another implementation's refusal the engine's, which has a file and a line.
func (w world) explain(err error) error {
	if err == nil || w.entitiesFile == nil {
		return err
	}
	_, enginesView := engine.ParseEntities(w.entitiesFile.Name, []byte(w.entitiesFile.Text), w.declared.Schema)
	return errors.Join(enginesView, err)
}

func (f *worldFlags) load(cmd *cobra.Command, implementation string) (w world, err error) {
	s, err := f.schema.load(cmd)
	if err != nil {
		return w, err
	}
	w.declared.Schema, w.declared.SchemaText = s, f.schema.text
	if w.declaredRequest, err = f.readRequest(cmd, s); err != nil {
		return w, err
	}
	if w.request, err = engine.NewRequest(w.declaredRequest); err != nil {
		return w, err
	}
	if s != nil && f.validateRequest && f.hasRequest() {
		if err := w.request.Check(s); err != nil {
			return w, w.declaredRequest.File.Errorf(w.declaredRequest.Span, "%v", err)
		}
	}
	name, data := "", []byte("[]")
	if f.entities != "" {
		if name, data, err = readBytes(cmd, f.entities); err != nil {
			return w, err
		}
	}
	if implementation == engineImpl {
		w.entities, err = engine.ParseEntities(name, data, s)
	} else if w.entitiesFile, err = source.Decode(name, data); err == nil {
		w.declared.Entities, err = parseEntities(cmd, w.entitiesFile, s, implementation)
	}
	return w, err
}

// parseEntities leaves the checks of the store to the implementation, unless that is the model, whose reader makes them.
func parseEntities(cmd *cobra.Command, file *source.File, s *schema.Schema, implementation string) ([]ast.Entity, error) {
	entities, err := cedarjson.ParseEntities(file, s)
	if err == nil && implementation == leanImpl {
		_, err = engine.NewEntities(entities, s)
	}
	return reread(cmd, entities, err, func(model proved.Reader) ([]ast.Entity, error) { return model.Entities(cmd.Context(), file, s) })
}

// hasRequest reports whether all three of the request's entities are given.
func (f *worldFlags) hasRequest() bool {
	return f.requestJSON != "" || f.principal != "" && f.action != "" && f.resource != ""
}

var errNoRequest = errors.New("give the request, as --request-json or as --principal, --action and --resource")

func (f *worldFlags) readRequest(cmd *cobra.Command, s *schema.Schema) (request ast.Request, err error) {
	if f.requestJSON != "" {
		file, err := readFile(cmd, f.requestJSON)
		if err != nil {
			return request, err
		}
		root, err := file.ParseJSON()
		if err == nil {
			warnOfOtherKeys(cmd, file, root, "a request", "principal", "action", "resource", "context", "description")
			request, err = cedarjson.DecodeRequest(file, root, s)
		}
		return reread(cmd, request, err, func(model proved.Reader) (ast.Request, error) { return model.Request(cmd.Context(), file, s) })
	}
	var errs [3]error
	request.Principal, errs[0] = parseEntityFlag(cmd, "principal", f.principal)
	request.Action, errs[1] = parseEntityFlag(cmd, "action", f.action)
	request.Resource, errs[2] = parseEntityFlag(cmd, "resource", f.resource)
	if err := errors.Join(errs[:]...); err != nil || f.context == "" {
		return request, err
	}
	if request.File, err = readFile(cmd, f.context); err != nil {
		return request, err
	}
	request.Context, err = cedarjson.ParseContext(request.File, s, request.Action)
	request.Context, err = reread(cmd, request.Context, err, func(model proved.Reader) (*ast.Expr, error) {
		return model.Context(cmd.Context(), request.File, s, request.Action)
	})
	return request, err
}

func parseEntityUID(cmd *cobra.Command, file *source.File) (value.EntityUID, error) {
	uid, err := syntax.ParseEntityUID(file)
	return reread(cmd, uid, err, func(model proved.Reader) (value.EntityUID, error) { return model.EntityUID(cmd.Context(), file) })
}

// parseEntityFlag gives a flag that is left out a stand-in, which the caller must not let an answer depend on.
func parseEntityFlag(cmd *cobra.Command, name, text string) (value.EntityUID, error) {
	if text == "" {
		return value.EntityUID{Type: "Unspecified"}, nil
	}
	uid, err := parseEntityUID(cmd, &source.File{Name: "--" + name, Text: text})
	if fault, located := errors.AsType[*source.Error](err); located && fault.Hint == "" {
		fault.Hint = fmt.Sprintf(`in a shell, write --%s 'Type::"id"'`, name)
	}
	return uid, err
}
