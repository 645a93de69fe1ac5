// Package history is the file in which `report --history` remembers findings from one night to the next.
package history

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/heartwood-authz/heartwood/corpus"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/engine/source"
	"github.com/heartwood-authz/heartwood/internal/atomicfile"
)

const format = 1

// History is every group of findings that has been seen.
type History struct {
	Format int `json:"format"`
	// Night identifies the runs that were last entered, so that entering them again changes nothing.
	Night  string   `json:"night"`
	Groups []*Group `json:"groups"`
}

// Group is findings that look like one fault.
type Group struct {
	Implementation string    `json:"implementation"`
	Title          string    `json:"title"`
	Harm           string    `json:"harm"`
	Signatures     []string  `json:"signatures"`
	State          State     `json:"state"`
	FirstSeen      time.Time `json:"firstSeen"`
	LastSeen       time.Time `json:"lastSeen"`
	MendedAt       time.Time `json:"mendedAt,omitzero"`
	// Cases has a case for each signature. They are kept whole, since a night's folder is not.
	Cases []*corpus.Finding `json:"cases"`
}

// State is what the last night showed of a group.
type State string

// The states.
const (
	New           State = "new"
	Open          State = "open"
	Back          State = "back"
	Mended        State = "mended"
	MendedEarlier State = "mended earlier"
	Unchecked     State = "unchecked" // it was not seen, and its cases could not be replayed
)

// IsMended reports whether the group's cases passed when they were last replayed.
func (g *Group) IsMended() bool { return g.State == Mended || g.State == MendedEarlier }

// Family is what stays of an implementation's name from one version or folder to the next.
func Family(implementation string) string {
	if strings.HasPrefix(implementation, impl.ExecPrefix) {
		return impl.ExecPrefix
	}
	peer, _, _ := strings.Cut(implementation, "@")
	return peer
}

// CaseName identifies a case within a history.
func CaseName(f *corpus.Finding) string { return f.Target + ": " + f.Signature + f.Cause }

// Read returns an empty history if there is no file yet.
func Read(path string) (*History, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return &History{Format: format, Groups: []*Group{}}, nil
	} else if err != nil {
		return nil, err
	}
	file, err := source.Decode(path, data)
	if err != nil {
		return nil, err
	}
	root, err := file.ParseJSON()
	if err != nil {
		return nil, err
	}
	if root.Get("format") == nil || root.Get("groups") == nil {
		return nil, file.Errorf(root.Span, "this is no history of findings")
	} else if given := root.Get("format"); given.Text != fmt.Sprint(format) {
		return nil, file.Errorf(given.Span, "this version of heartwood reads histories of format %d alone", format)
	}
	var h History
	if err := json.Unmarshal([]byte(file.Text), &h); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, g := range h.Groups {
		if g == nil || len(g.Signatures) == 0 || slices.Contains(g.Cases, nil) {
			return nil, file.Errorf(root.Get("groups").Items[i].Span, "a group needs its signatures, and none of its cases may be null")
		}
	}
	return &h, nil
}

// Write replaces the file whole or not at all.
func (h *History) Write(path string) error {
	text, err := json.MarshalIndent(h, "", " ")
	if err != nil {
		return err
	}
	return atomicfile.Write(path, append(text, '\n'))
}
