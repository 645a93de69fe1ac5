package corpus

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"slices"
)

// ReadAll reads every test that [Find] finds.
func ReadAll(root string, paths ...string) ([]*Case, error) {
	tests, err := Find(paths...)
	if err != nil {
		return nil, err
	}
	cases := make([]*Case, len(tests))
	for i, path := range tests {
		if cases[i], err = Read(path, root); err != nil {
			return nil, err
		}
	}
	return cases, nil
}

// Size is the length of what a case asks, as it is stored. It serves to choose the smaller of two.
func (c *Case) Size() int { return len(c.content()) }

// content is the same for cases that check the same thing, wherever and with whatever they were found.
func (c *Case) content() string {
	if c.Finding != nil {
		input, _ := json.Marshal(c.Finding.Input) // Write reports an input that cannot be stored
		return c.Finding.Target + string(input)
	}
	test := c.Test
	test.Requests = slices.Clone(test.Requests)
	for i := range test.Requests {
		test.Requests[i].Description = ""
	}
	files, _ := testFiles(test) // likewise
	return lineEnd.ReplaceAllString(fmt.Sprint(files), "\n")
}

// Merged is what became of a case that was offered to a corpus.
type Merged struct {
	From string // the test's path
	// To is the test in the corpus: its copy, or the one for which it was left out.
	To      string
	Outcome MergeOutcome
}

// MergeOutcome says whether a case was added, or why not.
type MergeOutcome string

// The outcomes.
const (
	Added     MergeOutcome = "added"
	Duplicate MergeOutcome = "duplicate"
	SameCause MergeOutcome = "same cause"
)

// Merge stores cases in the corpus at dir, the smallest first. It leaves out each that is there already, and each finding
// whose signature or else cause, with its implementation, has perCause cases there; 0 is no limit. It never removes a case.
func Merge(dir string, cases []*Case, perCause int) ([]Merged, error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, err
	}
	present, err := ReadAll("", dir)
	if err != nil {
		return nil, err
	}
	byContent, byCause := map[string]string{}, map[[2]string][]string{}
	note := func(c *Case) {
		byContent[c.content()] = c.Path
		if c.Finding != nil {
			byCause[c.cause()] = append(byCause[c.cause()], c.Path)
		}
	}
	for _, c := range present {
		note(c)
	}
	sizes := map[*Case]int{}
	for _, c := range cases {
		sizes[c] = c.Size()
	}
	var outcomes []Merged
	for _, c := range slices.SortedStableFunc(slices.Values(cases), func(a, b *Case) int { return cmp.Compare(sizes[a], sizes[b]) }) {
		if twin, has := byContent[c.content()]; has {
			outcomes = append(outcomes, Merged{c.Path, twin, Duplicate})
		} else if alike := byCause[c.cause()]; perCause > 0 && len(alike) >= perCause {
			outcomes = append(outcomes, Merged{c.Path, alike[0], SameCause})
		} else {
			copied := *c
			if _, err := Write(dir, &copied); err != nil {
				return outcomes, err
			}
			note(&copied)
			outcomes = append(outcomes, Merged{c.Path, copied.Path, Added})
		}
	}
	return outcomes, nil
}

func (c *Case) cause() [2]string {
	if c.Finding == nil {
		return [2]string{}
	}
	return [2]string{c.Finding.Implementation, cmp.Or(c.Finding.Signature, c.Finding.Cause)}
}
