package main

import (
	"context"
	"database/sql"
	"encoding/json"

	"github.com/heartwood-authz/heartwood/engine/partial"
	"github.com/heartwood-authz/heartwood/engine/value"
)

// loadQuery gives a row for each entity asked for, whether or not it exists. The recursion finds all of a user's teams.
const loadQuery = `
WITH RECURSIVE
  asked(type, id) AS (SELECT value ->> 'Type', value ->> 'ID' FROM json_each(?)),
  within(member, team) AS (
    SELECT member, team FROM members JOIN asked ON asked.type = 'User' AND asked.id = member
    UNION
    SELECT member, parent FROM within JOIN teams ON teams.id = team WHERE parent IS NOT NULL)
SELECT asked.type, asked.id, users.manager, documents.owner,
  (SELECT json_group_array(team) FROM within WHERE member = users.id)
FROM asked
LEFT JOIN users ON asked.type = 'User' AND users.id = asked.id
LEFT JOIN documents ON asked.type = 'Document' AND documents.id = asked.id`

// loader reads entities within one transaction, so that all the rounds of a request see the same data.
type loader struct {
	tx      *sql.Tx
	queries int
}

// Load makes one query, however many entities are asked for.
func (l *loader) Load(ctx context.Context, uids []value.EntityUID) (map[value.EntityUID]partial.Loaded, error) {
	asked, err := json.Marshal(uids)
	if err != nil {
		return nil, err
	}
	l.queries++
	rows, err := l.tx.QueryContext(ctx, loadQuery, string(asked))
	if err != nil {
		return nil, err
	}
	defer rows.Close() //nolint:errcheck // rows.Err reports a failure
	answers := map[value.EntityUID]partial.Loaded{}
	for rows.Next() {
		var uid value.EntityUID
		var manager, owner sql.NullString
		var teams []byte
		if err := rows.Scan(&uid.Type, &uid.ID, &manager, &owner, &teams); err != nil {
			return nil, err
		}
		switch {
		case manager.Valid:
			answers[uid], err = user(manager.String, teams)
		case owner.Valid:
			answers[uid] = partial.Loaded{Attrs: userAttr("owner", owner.String)}
		case uid.Type == "User" || uid.Type == "Document":
			answers[uid] = partial.Loaded{Absent: true}
		} // Any other type gets no answer, so a policy that comes to read one is an error, not a wrong decision.
		if err != nil {
			return nil, err
		}
	}
	return answers, rows.Err()
}

func user(manager string, teamsJSON []byte) (partial.Loaded, error) {
	var teams []string
	err := json.Unmarshal(teamsJSON, &teams)
	loaded := partial.Loaded{Attrs: userAttr("manager", manager)}
	for _, team := range teams {
		loaded.Ancestors = append(loaded.Ancestors, value.EntityUID{Type: "Team", ID: team})
	}
	return loaded, err
}

func userAttr(name, id string) value.Value {
	return value.Record(value.Field{Name: name, Value: value.Entity(value.EntityUID{Type: "User", ID: id})})
}
