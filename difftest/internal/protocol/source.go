package protocol

import _ "embed"

// Source is protocol.go, for an adapter that is built outside this module.
//
//go:embed protocol.go
var Source []byte
