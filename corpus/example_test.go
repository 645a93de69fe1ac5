package corpus_test

import (
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/corpus"
)

func ExampleRead() {
	stored, err := corpus.Read("peers/cedar-go/extensions-11aa18f51a", "")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(stored.Finding.Version, stored.Finding.Cause)
	// Output: cedar-go v1.9.3 gives a wrong answer: decimal
}
