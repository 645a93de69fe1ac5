package faults

import (
	"fmt"
	"slices"
	"strings"
)

const rowFormat = "%-12s %-40s %-22s %7v  %s"

// Heading names the columns of [Outcome.Row].
var Heading = fmt.Sprintf(rowFormat, "area", "fault", "found by", "cases", "minimized to")

// Row is the outcome as a line of a table.
func (o Outcome) Row() string {
	if o.Tiny {
		o.Target += " (tiny)"
	}
	switch {
	case o.Err != nil:
		return fmt.Sprintf(rowFormat, o.Area, o.Name, "ERROR", "", o.Err)
	case o.Target == "":
		return fmt.Sprintf(rowFormat, o.Area, o.Name, "SURVIVED", o.Cases, o.Summary)
	case o.Size.Bytes > 0 && o.Size.Policies+o.Size.Entities == 0:
		return fmt.Sprintf(rowFormat, o.Area, o.Name, o.Target, o.Cases, fmt.Sprintf("%d bytes of text", o.Size.Bytes))
	default:
		return fmt.Sprintf(rowFormat, o.Area, o.Name, o.Target, o.Cases, fmt.Sprintf("policies %d, entities %d", o.Size.Policies, o.Size.Entities))
	}
}

// Summary returns the lines that end a table, and how many faults were found.
func Summary(outcomes []Outcome) (string, int) {
	var cases, milliseconds, policies, entities []int
	for _, o := range outcomes {
		if o.Target == "" {
			continue
		}
		milliseconds = append(milliseconds, int(o.Time.Milliseconds()))
		// A case with no policy or expression would only flatter the medians.
		if cases = append(cases, o.Cases); o.Size.Policies > 0 {
			policies, entities = append(policies, o.Size.Policies), append(entities, o.Size.Entities)
		}
	}
	var text strings.Builder
	if len(cases) > 0 {
		fmt.Fprintf(&text, "cases to a find: median %d, most %d\n", median(cases), slices.Max(cases))
		fmt.Fprintf(&text, "processor time to a minimized case, without the model's: median %d ms\n", median(milliseconds))
	}
	if len(policies) > 0 {
		fmt.Fprintf(&text, "median minimized case, of the %d with a policy or an expression: policies %d, entities %d\n", len(policies), median(policies), median(entities))
	}
	fmt.Fprintf(&text, "%d of %d faults found", len(cases), len(outcomes))
	return text.String(), len(cases)
}

func median(numbers []int) int { return slices.Sorted(slices.Values(numbers))[len(numbers)/2] }
