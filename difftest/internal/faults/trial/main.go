// Trial is the harness as package faults builds it, with a fault planted. It runs the ordinary targets until the first
// finding, with the oracle at the other end of its standard input and output.
//
// Its one argument is a [faults.Order] as JSON.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"os"

	"github.com/heartwood-authz/heartwood/difftest/internal/faults"
)

func main() {
	var order faults.Order
	err := json.Unmarshal([]byte(os.Args[len(os.Args)-1]), &order)
	if err == nil {
		err = order.Run(context.Background(), os.Stdout, os.Stdin)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
