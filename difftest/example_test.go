package difftest_test

import (
	"context"
	"fmt"
	"log"

	"github.com/heartwood-authz/heartwood/difftest"
)

func ExampleRun() {
	result, err := difftest.Run(context.Background(), difftest.Options{Targets: []string{"roundtrip-text"}, Seed: 1, Cases: 50})
	if err != nil {
		log.Fatal(err) // the run is incomplete, which is no pass
	}
	fmt.Println(result.Cases, result.HasNewFindings())
	// Output: 50 false
}
