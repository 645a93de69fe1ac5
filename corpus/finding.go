package corpus

import (
	"cmp"
	"encoding/json"
	"errors"
	"path/filepath"
	"strings"

	"github.com/heartwood-authz/heartwood/engine/source"
)

// readFinding reads what lies beside a test, given the test's files and whether they could be parsed.
func (c *Case) readFinding(texts []file, parsed bool) error {
	path := filepath.Join(filepath.Dir(c.Path), FindingFile)
	if filepath.Base(c.Path) != testFile || !exists(path) {
		return nil
	}
	text, err := readFile(path)
	if err != nil {
		return err
	}
	stored, err := parseFinding(text)
	if err != nil {
		return err
	}
	c.Edited = stored.Digest != digest(texts)
	if c.Edited && parsed { // perhaps a formatter has only laid them out anew
		texts, err = testFiles(c.Test)
		c.Edited = err != nil || stored.Digest != digest(texts)
	}
	if !c.Edited {
		c.Finding, c.verbatim = &stored.Finding, append(texts, file{FindingFile, text.Text})
	}
	return nil
}

func parseFinding(text *source.File) (stored storedFinding, err error) {
	data := []byte(text.Text)
	at := func(offset int64) source.Span {
		start := int32(min(max(offset, 0), int64(len(data))))
		return source.Span{Start: start, End: start}
	}
	atKey := func(key string) source.Span { return at(int64(strings.Index(text.Text, `"`+key+`"`))) }
	var header struct {
		Format int `json:"format"`
	}
	if err = json.Unmarshal(data, &header); err == nil && header.Format != formatVersion {
		return stored, text.Errorf(atKey("format"), "this version of heartwood reads findings of format %d alone, not %d", formatVersion, header.Format)
	} else if err == nil {
		err = json.Unmarshal(data, &stored)
	}
	if fault, is := errors.AsType[*json.SyntaxError](err); is {
		return stored, text.Errorf(at(fault.Offset), "%v", err)
	} else if fault, is := errors.AsType[*json.UnmarshalTypeError](err); is {
		key := fault.Field[strings.LastIndex(fault.Field, ".")+1:]
		return stored, text.Errorf(atKey(key), "%s cannot be this JSON %s", cmp.Or(key, "a finding"), fault.Value)
	} else if err != nil {
		return stored, text.Errorf(atKey("input"), "%v", err)
	}
	return stored, nil
}
