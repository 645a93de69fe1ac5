package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"

	"github.com/heartwood-authz/heartwood/difftest/proved"
	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/schema"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

const stdinPath, stdinName = "-", "<stdin>"

var errStdinTwice = errors.New("only one file can come from standard input")

// readBytes returns a file's content and its name for errors. The path - is standard input, which can be read once.
func readBytes(cmd *cobra.Command, path string) (name string, data []byte, err error) {
	if path == stdinPath {
		const taken = "stdin is taken"
		if cmd.Annotations[taken] != "" {
			return "", nil, errStdinTwice
		}
		cmd.Annotations = map[string]string{taken: "yes"}
		data, err = source.ReadAll(stdinName, cmd.InOrStdin())
		return stdinName, data, err
	}
	file, err := os.Open(path)
	if err == nil {
		defer file.Close() //nolint:errcheck // it was only read
		data, err = source.ReadAll(path, file)
	}
	if cause, ok := errors.AsType[*fs.PathError](err); ok {
		err = fmt.Errorf("cannot read %s: %w", path, cause.Err)
	}
	return path, data, err
}

func readFile(cmd *cobra.Command, path string) (*source.File, error) {
	name, data, err := readBytes(cmd, path)
	if err != nil {
		return nil, err
	}
	return source.Decode(name, data)
}

// syntaxFlag is the value of a flag that chooses between Cedar's text and JSON. Empty leaves it to the content.
type syntaxFlag string

const (
	syntaxCedar syntaxFlag = "cedar"
	syntaxJSON  syntaxFlag = "json"
)

func (f *syntaxFlag) String() string { return string(*f) }
func (f *syntaxFlag) Type() string   { return "cedar|json" }

func (f *syntaxFlag) Set(text string) error {
	if *f = syntaxFlag(text); *f != syntaxCedar && *f != syntaxJSON {
		return errors.New("it must be cedar or json")
	}
	return nil
}

// policyFlags names the files and folders of a set of policies, and of its links.
type policyFlags struct {
	paths  pathsFlag
	format syntaxFlag
	links  pathsFlag
}

func (f *policyFlags) register(cmd *cobra.Command) {
	registerPolicies(cmd, &f.paths)
	cmd.Flags().Var(&f.format, "policy-format", "the policies' syntax (default: told from the content)")
	cmd.Flags().VarP(&f.links, "template-linked", "k", "the `PATH` of a file or folder of template links; may be repeated")
}

func registerPolicies(cmd *cobra.Command, paths *pathsFlag) {
	cmd.Flags().VarP(paths, "policies", "p", "the `PATH` of a file or folder of policies; may be repeated (default: standard input)")
}

// load reads the policies and their links, and checks that the ids are distinct and that each link fits its template.
func (f *policyFlags) load(cmd *cobra.Command) (ast.PolicySet, error) {
	return f.loadWith(cmd, func(path string) (*source.File, error) { return readFile(cmd, path) })
}

func (f *policyFlags) loadWith(cmd *cobra.Command, read func(path string) (*source.File, error)) (ast.PolicySet, error) {
	files := f.files(read)
	set, err := f.parse(cmd, files)
	return reread(cmd, set, err, func(model proved.Reader) (ast.PolicySet, error) {
		policies, links, err := files.List()
		if err != nil {
			return ast.PolicySet{}, err
		}
		set, err := model.Policies(cmd.Context(), policies, links, f.format.forModel())
		if err == nil {
			_, err = set.Linked()
		}
		return set, err
	})
}

// files reads each file once, however often it is asked for.
func (f *policyFlags) files(read func(path string) (*source.File, error)) engine.PolicyFiles {
	opened := map[string]func() (*source.File, error){}
	return engine.PolicyFiles{Policies: f.paths.or(stdinPath), Links: f.links.or(), Read: func(path string) (*source.File, error) {
		if opened[path] == nil {
			opened[path] = sync.OnceValues(func() (*source.File, error) { return read(path) })
		}
		return opened[path]()
	}}
}

func (f *policyFlags) parse(cmd *cobra.Command, files engine.PolicyFiles) (ast.PolicySet, error) {
	if named := slices.Concat(files.Policies, files.Links); slices.Contains(named[slices.Index(named, stdinPath)+1:], stdinPath) {
		return ast.PolicySet{}, errStdinTwice
	}
	read := files.Read
	files.Warn = func(w *source.Error) { warn(cmd, w) }
	files.Read = func(path string) (*source.File, error) {
		file, err := read(path)
		if err == nil && slices.Contains(files.Policies, path) {
			err = f.format.check(file)
		}
		return file, err
	}
	set, err := engine.ReadPolicies(files)
	for _, policy := range set.Policies { // those from folders
		if err := f.format.check(policy.File); err != nil {
			return ast.PolicySet{}, err
		}
	}
	return set, err
}

// check returns the chosen syntax's error for a file of policies that is in the other.
func (f syntaxFlag) check(file *source.File) (err error) {
	switch {
	case f == syntaxJSON && !file.LooksLikeJSON():
		_, err = cedarjson.ParsePolicySet(file)
	case f == syntaxCedar && file.LooksLikeJSON():
		_, err = syntax.ParsePolicies(file)
	}
	return err
}

// filesAt returns the path, or if it is a folder, its files whose names have the suffix.
func filesAt(path, suffix string) (paths []string, inFolder bool, err error) {
	if !isFolder(path) {
		return []string{path}, false, nil
	}
	if paths, err = source.FilesIn(path, suffix); err == nil && len(paths) == 0 {
		err = fmt.Errorf("the folder %s has no file named *%s", path, suffix)
	}
	return paths, true, err
}

func isFolder(path string) bool {
	info, err := os.Stat(path)
	return path != stdinPath && err == nil && info.IsDir()
}

// warnOfOtherKeys warns of each key of an object that is not a known one, since it may be a slip for one.
func warnOfOtherKeys(cmd *cobra.Command, file *source.File, object *source.JSON, what string, known ...string) {
	hint := "its keys are " + strings.Join(known, ", ")
	for _, member := range object.Items {
		if object.Kind == source.JSONObject && !slices.Contains(known, member.Key) {
			warn(cmd, file.Errorf(member.KeySpan, "%s has no key %q, so it is ignored", what, member.Key).WithHint(hint))
		}
	}
}

// schemaFlags names a schema file.
type schemaFlags struct {
	path   string
	format syntaxFlag
	text   string // set by load
}

func (f *schemaFlags) register(cmd *cobra.Command) {
	cmd.Flags().StringVarP(&f.path, "schema", "s", "", "the schema `FILE`")
	cmd.Flags().Var(&f.format, "schema-format", "the schema's syntax (default: told from the content)")
}

// load returns nil if no schema is named.
func (f *schemaFlags) load(cmd *cobra.Command) (*schema.Schema, error) {
	if f.path == "" {
		return nil, nil
	}
	file, err := readFile(cmd, f.path)
	if err != nil {
		return nil, err
	}
	f.text = file.Text
	s, err := f.parse(file)
	return reread(cmd, s, err, func(model proved.Reader) (*schema.Schema, error) {
		return model.Schema(cmd.Context(), file, f.format.forModel())
	})
}

func (f *schemaFlags) parse(file *source.File) (*schema.Schema, error) {
	switch f.format {
	case syntaxCedar:
		return engine.ParseSchemaAs(file.Name, []byte(file.Text), engine.SchemaCedar)
	case syntaxJSON:
		return engine.ParseSchemaAs(file.Name, []byte(file.Text), engine.SchemaJSON)
	default:
		return engine.ParseSchema(file.Name, []byte(file.Text))
	}
}
