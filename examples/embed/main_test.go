package main

import "log"

func Example() {
	if err := run("../library"); err != nil {
		log.Fatal(err)
	}
	// Output:
	// m1 allow [borrow-what-is-in]
	// m2 deny [no-lending-with-fines]
	// stranger deny []
	//   no-lending-with-fines was ignored: entity `Member::"stranger"` does not exist
}
