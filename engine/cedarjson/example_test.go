package cedarjson_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/engine/cedarjson"
	"github.com/heartwood-authz/heartwood/engine/source"
)

func ExampleParseLinks() {
	links, err := cedarjson.ParseLinks(&source.File{
		Name: "links.json",
		Text: `[{"template_id": "share", "link_id": "share-1", "args": {"?principal": "User::\"u1\""}}]`,
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(links[0].ID, links[0].Principal)
	// Output: share-1 User::"u1"
}
