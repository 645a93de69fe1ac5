// Command sqlite is a service that decides requests against a SQL database, and loads only the rows that the policies read.
//
//	go run . &
//	curl 'localhost:8080/may-read?user=ada&document=plan'
package main

import (
	"context"
	"database/sql"
	"flag"
	"fmt"
	"log"
	"net/http"
	"time"

	_ "modernc.org/sqlite"

	"github.com/heartwood-authz/heartwood/engine"
	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
)

const schemaText = `
entity Team in [Team];
entity User in [Team] { manager: User };
entity Document { owner: User };
action read appliesTo { principal: User, resource: Document };`

const policiesText = `
@id("owner")     permit (principal, action, resource) when { resource.owner == principal };
@id("manager")   permit (principal, action, resource) when { resource.owner != principal && resource.owner.manager == principal };
@id("suspended") forbid (principal in Team::"suspended", action, resource);`

const tables = `
CREATE TABLE teams (id TEXT PRIMARY KEY, parent TEXT);
CREATE TABLE users (id TEXT PRIMARY KEY, manager TEXT NOT NULL);
CREATE TABLE members (member TEXT, team TEXT, PRIMARY KEY (member, team));
CREATE TABLE documents (id TEXT PRIMARY KEY, owner TEXT NOT NULL);
INSERT INTO teams VALUES ('suspended', NULL), ('contractors', 'suspended');
INSERT INTO users VALUES ('ada', 'ada'), ('bo', 'ada'), ('cy', 'ada');
INSERT INTO members VALUES ('cy', 'contractors');
INSERT INTO documents VALUES ('plan', 'bo'), ('bid', 'cy');`

type service struct {
	db         *sql.DB
	authorizer *partial.Authorizer
}

func newService(ctx context.Context) (*service, error) {
	s, err := engine.ParseSchema("schema", []byte(schemaText))
	if err != nil {
		return nil, err
	}
	policies, err := engine.ParsePolicies("policies", []byte(policiesText))
	if err != nil {
		return nil, err
	}
	authorizer, err := partial.NewAuthorizer(s, policies)
	if err != nil {
		return nil, err
	}
	db, err := sql.Open("sqlite", ":memory:")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1) // each connection would have a database of its own
	_, err = db.ExecContext(ctx, tables)
	return &service{db, authorizer}, err
}

func (s *service) mayRead(ctx context.Context, user, document string) (response engine.Response, queries int, err error) {
	// A transaction that is cancelled may lose its connection, and a database in memory with it.
	tx, err := s.db.BeginTx(context.WithoutCancel(ctx), nil)
	if err != nil {
		return response, 0, err
	}
	defer tx.Rollback() //nolint:errcheck // it only read
	l := &loader{tx: tx}
	response, err = s.authorizer.Authorize(ctx, l, engine.Request{
		Principal: value.EntityUID{Type: "User", ID: user},
		Action:    value.EntityUID{Type: "Action", ID: "read"},
		Resource:  value.EntityUID{Type: "Document", ID: document},
	})
	return response, l.queries, err
}

func (s *service) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	response, queries, err := s.mayRead(r.Context(), r.FormValue("user"), r.FormValue("document"))
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	fmt.Fprintf(w, "%v %v, queries: %d\n", response.Decision, response.Determining, queries)
}

func main() {
	address := flag.String("listen", "localhost:8080", "the address to serve on")
	flag.Parse()
	s, err := newService(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	http.Handle("GET /may-read", s)
	log.Fatal((&http.Server{Addr: *address, ReadHeaderTimeout: time.Minute}).ListenAndServe())
}
