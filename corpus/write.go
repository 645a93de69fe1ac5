package corpus

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/engine/syntax"
)

const (
	testFile = "test.json"
	// FindingFile is the name of what a stored finding has beside its test.
	FindingFile = "finding.json"
	// formatVersion is that of finding.json.
	formatVersion = 1
)

type storedFinding struct {
	Format int `json:"format"`
	// Digest is of the test that was written beside it, so that an edit shows.
	Digest string `json:"digest"`
	Finding
}

type storedTest struct {
	Policies       string              `json:"policies"`
	PolicyFormat   string              `json:"policyFormat,omitzero"`
	Entities       string              `json:"entities"`
	Schema         string              `json:"schema,omitzero"`
	SchemaFormat   string              `json:"schemaFormat,omitzero"`
	ShouldValidate *bool               `json:"shouldValidate,omitzero"`
	Requests       []storedTestRequest `json:"requests"`
}

type storedTestRequest struct {
	Description     string          `json:"description"`
	Principal       storedUID       `json:"principal"`
	Action          storedUID       `json:"action"`
	Resource        storedUID       `json:"resource"`
	Context         json.RawMessage `json:"context"`
	ValidateRequest *bool           `json:"validateRequest,omitzero"`
	Decision        string          `json:"decision"`
	Reason          []string        `json:"reason"`
	Errors          []string        `json:"errors"`
}

// file is a name within a case's folder, and its content.
type file struct{ name, text string }

// Write stores a case as a folder within dir, and sets its Path. The folder is named by the case's input, so a case
// that is already there is not stored again; added says which. It appears whole or not at all.
func Write(dir string, c *Case) (added bool, err error) {
	name, files, err := c.stored()
	if err != nil {
		return false, err
	}
	folder := filepath.Join(dir, name)
	c.Path = filepath.Join(folder, testFile)
	if exists(c.Path) {
		return false, nil
	}
	if err := writeFolder(folder, files); err != nil && !exists(c.Path) {
		return false, fmt.Errorf("cannot store the case: %w", err)
	}
	return true, nil
}

// stored returns the name and the files of a case's folder.
func (c *Case) stored() (name string, files []file, err error) {
	if files, err = testFiles(c.Test); err != nil || c.Finding == nil {
		return "test-" + digest(files)[:10], files, err
	}
	f := c.Finding
	input, inputErr := json.Marshal(f.Input)
	finding, err := encodeFinding(storedFinding{formatVersion, digest(files), *f}, input)
	name = safeName(f.Target) + "-" + digest([]file{{text: string(input)}, {text: f.Implementation}, {text: cmp.Or(f.Signature, f.Cause)}})[:10]
	wasRead := len(c.verbatim) > 0 && c.verbatim[len(c.verbatim)-1].name == FindingFile
	if wasRead && !slices.ContainsFunc(c.verbatim, func(f file) bool { return f.name != filepath.Base(f.name) }) {
		return name, c.verbatim, inputErr
	}
	return name, append(files, file{FindingFile, finding}), errors.Join(inputErr, err)
}

// encodeFinding gives a line to each key that a person reads, and one to the whole input.
func encodeFinding(stored storedFinding, input []byte) (string, error) {
	stored.Input = Input{}
	text, err := indented(stored)
	return strings.TrimSuffix(text, "{}\n}\n") + string(input) + "\n}\n", err
}

func indented(v any) (string, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	encoder.SetIndent("", "  ")
	err := encoder.Encode(v)
	return text.String(), err
}

func safeName(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return '-'
	}, name)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// testFiles returns the test, its policies, its entities and any schema, in that order.
func testFiles(test Test) ([]file, error) {
	stored := storedTest{Policies: "policies.cedar", Entities: "entities.json", ShouldValidate: test.ShouldValidate, Requests: []storedTestRequest{}}
	files := []file{{name: testFile}, {stored.Policies, syntax.PrintPolicies(test.Policies.Policies)}, {stored.Entities, cedarjson.PrintEntities(test.Entities)}}
	if len(test.Policies.Links) > 0 { // text has no links
		stored.Policies, stored.PolicyFormat = "policies.json", "json"
		files[1] = file{stored.Policies, cedarjson.PrintPolicySet(test.Policies) + "\n"}
	}
	if test.Schema != nil {
		stored.Schema = "schema.cedarschema"
		if (&source.File{Text: test.SchemaText}).LooksLikeJSON() {
			stored.Schema, stored.SchemaFormat = "schema.cedarschema.json", "json"
		}
		files = append(files, file{stored.Schema, test.SchemaText})
	}
	for _, r := range test.Requests {
		request := storedTestRequest{
			Description: r.Description, Principal: storeUID(r.Principal), Action: storeUID(r.Action), Resource: storeUID(r.Resource),
			Context: json.RawMessage(cedarjson.PrintData(r.Context)), Decision: "deny",
			Reason: append([]string{}, r.Determining...), Errors: append([]string{}, r.Erroring...),
		}
		if r.Allowed {
			request.Decision = "allow"
		}
		if r.Unchecked {
			request.ValidateRequest = new(false)
		}
		stored.Requests = append(stored.Requests, request)
	}
	var err error
	files[0].text, err = indented(stored)
	return files, err
}

var lineEnd = regexp.MustCompile(`\r+\n`)

// digest leaves out what a checkout on another system may change: the ends of lines and of files.
func digest(files []file) string {
	hash := sha256.New()
	for _, f := range files {
		fmt.Fprintf(hash, "%s\x00", strings.TrimSpace(lineEnd.ReplaceAllString(f.text, "\n")))
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// writeFolder fills a hidden draft, which readers pass over, and renames it.
func writeFolder(folder string, files []file) error {
	if err := os.MkdirAll(filepath.Dir(folder), 0o755); err != nil {
		return err
	}
	draft, err := os.MkdirTemp(filepath.Dir(folder), ".draft-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(draft) //nolint:errcheck // it is gone unless there is an error to report already
	for _, f := range files {
		out, err := os.Create(filepath.Join(draft, f.name))
		if err != nil {
			return err
		}
		_, err = out.WriteString(f.text)
		if err := errors.Join(err, out.Sync(), out.Close()); err != nil {
			return err
		}
	}
	if err := os.Chmod(draft, 0o755); err != nil {
		return err
	}
	return os.Rename(draft, folder)
}
