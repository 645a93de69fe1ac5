package engine

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/ast"
	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

// PolicyFiles names the files that make up one set of policies.
type PolicyFiles struct {
	// Policies and Links are files or folders. A folder stands for its files of that kind, at any depth, sorted by path:
	// *.cedar, and the *.json whose keys show that they hold policies, or links.
	Policies, Links []string

	// Read, if it is not nil, takes the place of reading a file from the disk. The path - is then never taken for a folder.
	Read func(path string) (*source.File, error)
	// Warn, if it is not nil, is told what is ignored: a link's unknown key, or a JSON file in a folder that is of no known kind.
	Warn func(*source.Error)
}

// ReadPolicies reads policies, as Cedar text or as JSON, and their links.
//
// A policy with no id of its own gets the one that it would have if the files were joined. It is an error if an id is repeated,
// a link does not fit its template, or a folder has no file of the kind.
func ReadPolicies(files PolicyFiles) (set ast.PolicySet, err error) {
	if len(files.Policies) == 0 {
		return set, errors.New("no file of policies is named")
	}
	if files.Warn == nil {
		files.Warn = func(*source.Error) {}
	}
	err = files.each(files.Policies, policiesKind, func(file *source.File) error { return appendPolicies(&set, file) })
	if err == nil {
		err = files.each(files.Links, linksKind, func(file *source.File) error { return files.appendLinks(&set, file) })
	}
	if err == nil {
		_, err = set.Linked()
	}
	if err != nil {
		return ast.PolicySet{}, err
	}
	return set, nil
}

// List returns the files of policies and of links that [ReadPolicies] would parse, in its order.
func (f PolicyFiles) List() (policies, links []*source.File, err error) {
	if f.Warn == nil {
		f.Warn = func(*source.Error) {}
	}
	into := func(files *[]*source.File) func(*source.File) error {
		return func(file *source.File) error {
			*files = append(*files, file)
			return nil
		}
	}
	if err = f.each(f.Policies, policiesKind, into(&policies)); err == nil {
		err = f.each(f.Links, linksKind, into(&links))
	}
	return policies, links, err
}

func (f PolicyFiles) each(paths []string, kind fileKind, visit func(*source.File) error) error {
	for _, path := range paths {
		files, err := f.filesAt(path, kind)
		if err != nil {
			return err
		}
		for _, file := range files {
			if err := visit(file); err != nil {
				return err
			}
		}
	}
	return nil
}

// filesAt reads a file, or a folder's files of one kind.
func (f PolicyFiles) filesAt(path string, kind fileKind) (files []*source.File, err error) {
	if info, err := os.Stat(path); err != nil || !info.IsDir() || path == "-" && f.Read != nil {
		file, err := f.read(path)
		return []*source.File{file}, err
	}
	paths, err := source.FilesIn(path, kind.suffixes...)
	if err != nil {
		return nil, err
	}
	for _, path := range paths {
		file, err := f.read(path)
		if err != nil {
			return nil, err
		}
		if taken, err := f.isOfKind(file, kind); err != nil {
			return nil, err
		} else if taken {
			files = append(files, file)
		}
	}
	if len(files) == 0 {
		return nil, fmt.Errorf("the folder %s has no file of %s (*%s)", path, kind.name, strings.Join(kind.suffixes, ", *"))
	}
	return files, nil
}

func (f PolicyFiles) read(path string) (*source.File, error) {
	if f.Read != nil {
		return f.Read(path)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close() //nolint:errcheck // it was only read
	data, err := source.ReadAll(path, file)
	if err != nil {
		return nil, err
	}
	return source.Decode(path, data)
}

// fileKind tells the files of one kind from others in a folder.
type fileKind struct {
	name     string
	suffixes []string
	keys     []string // any of these marks a JSON object, or an array that starts with it
}

var (
	policiesKind = fileKind{"policies", []string{".cedar", ".json"},
		[]string{"effect", "conditions", "staticPolicies", "templates", "templateLinks"}}
	linksKind = fileKind{"links", []string{".json"}, []string{"template_id", "link_id", "args", "templateId", "newId"}}
	// Entities, tests and requests are often kept beside policies.
	otherKeys = []string{"uid", "request", "requests", "principal"}
)

func (f PolicyFiles) isOfKind(file *source.File, kind fileKind) (bool, error) {
	name, isLinks := strings.ToLower(file.Name), kind.name == linksKind.name
	switch {
	case strings.HasSuffix(name, ".cedar"), strings.HasSuffix(name, ".cedar.json"):
		return !isLinks, nil
	case strings.HasSuffix(name, ".cedarschema.json"):
		return false, nil
	case strings.TrimSpace(file.Text) == "":
		return isLinks, nil
	}
	first, err := firstObject(file)
	if first == nil {
		return isLinks, err
	}
	has := func(key string) bool { return first.Get(key) != nil }
	if slices.ContainsFunc(kind.keys, has) {
		return true, nil
	}
	if !slices.ContainsFunc(slices.Concat(policiesKind.keys, linksKind.keys, otherKeys), has) {
		f.warn(file.Errorf(first.Span, "this file does not hold %s, so it is passed over", kind.name))
	}
	return false, nil
}

// firstObject returns a file's JSON value, or if that is an array, its first element. An empty array gives nil.
func firstObject(file *source.File) (first *source.JSON, err error) {
	if !strings.HasPrefix(strings.TrimSpace(file.Text), "[") {
		return file.ParseJSON()
	}
	err = file.EachJSON("the file", func(j *source.JSON) error {
		first = j
		return errEnough
	})
	if first != nil {
		return first, nil
	}
	return nil, err
}

var errEnough = errors.New("the rest is not needed")

func (f PolicyFiles) warn(warning *source.Error) {
	warning.Warning = true
	f.Warn(warning)
}

func appendPolicies(set *ast.PolicySet, file *source.File) error {
	more, err := parsePolicies(file)
	if err != nil {
		return err
	}
	for _, policy := range more.Policies {
		if isNamedByPlace(policy) {
			policy.ID = "policy" + strconv.Itoa(len(set.Policies))
		}
		set.Policies = append(set.Policies, policy)
	}
	set.Links = append(set.Links, more.Links...)
	return nil
}

func parsePolicies(file *source.File) (ast.PolicySet, error) {
	if file.LooksLikeJSON() {
		return cedarjson.ParsePolicySet(file)
	}
	policies, err := syntax.ParsePolicies(file)
	return ast.PolicySet{Policies: policies}, err
}

// isNamedByPlace reports whether a parsed policy has neither an @id nor a key in a JSON policy set.
func isNamedByPlace(policy *ast.Policy) bool {
	hasKey := policy.File.LooksLikeJSON() && strings.TrimSpace(policy.File.Text[:policy.Span.Start]) != ""
	return !hasKey && !slices.ContainsFunc(policy.Annotations, func(a ast.Annotation) bool { return a.Key == "id" })
}

func (f PolicyFiles) appendLinks(set *ast.PolicySet, file *source.File) error {
	if strings.TrimSpace(file.Text) == "" {
		return nil
	}
	root, err := file.ParseJSON()
	if err != nil {
		return err
	}
	warned := map[string]bool{"template_id": true, "link_id": true, "args": true}
	for _, link := range root.Items {
		for _, member := range link.Items {
			if link.Kind == source.JSONObject && !warned[member.Key] {
				warned[member.Key] = true
				f.warn(file.Errorf(member.KeySpan, "a link has no key %q, so it is ignored", member.Key).
					WithHint("its keys are template_id, link_id, args"))
			}
		}
	}
	links, err := cedarjson.DecodeLinks(file, root)
	set.Links = append(set.Links, links...)
	return err
}
