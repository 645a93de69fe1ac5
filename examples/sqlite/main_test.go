package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
)

func TestServiceDecidesFromTheDatabase(t *testing.T) {
	s, err := newService(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	ask := func(query string) string {
		w := httptest.NewRecorder()
		s.ServeHTTP(w, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/may-read?"+query, http.NoBody))
		return strings.TrimSpace(w.Body.String())
	}
	for query, want := range map[string]string{
		"user=bo&document=plan":  "allow [owner], queries: 1",
		"user=ada&document=plan": "allow [manager], queries: 2",
		"user=bo&document=bid":   "deny [], queries: 2",
		"user=cy&document=bid":   "deny [suspended], queries: 1",
		"user=bo&document=none":  "deny [], queries: 1",
	} {
		if got := ask(query); got != want {
			t.Errorf("%s: %s, want %s", query, got, want)
		}
	}
	if _, err := s.db.ExecContext(t.Context(), "DROP TABLE members"); err != nil {
		t.Fatal(err)
	}
	if got := ask("user=cy&document=bid"); !strings.Contains(got, "cannot load entities") {
		t.Errorf("with a table gone: %s", got)
	}
}
