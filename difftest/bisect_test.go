package difftest

import (
	"slices"
	"testing"
)

func TestChangesAreBetweenNeighbours(t *testing.T) {
	got := changesIn([]BisectStep{{"1", passes, ""}, {"2", fails, ""}, {"3", fails, ""}, {"5", passes, ""}})
	if !slices.Equal(got, []ReleaseChange{{"1", "2", fails}, {"3", "5", passes}}) {
		t.Errorf("got %v", got)
	}
}
