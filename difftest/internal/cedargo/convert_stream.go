package cedargo

import (
	"bytes"
	"errors"
	"io"
	"testing/iotest"

	"github.com/cedar-policy/cedar-go"
)

func init() { addPolicyRoute("stream", viaStream) }

// viaStream gives the decoder a byte at a time, so that each token and each character is split between reads.
func viaStream(text []byte, to string) ([]byte, error) {
	var printed bytes.Buffer
	var list []*cedar.Policy
	decoder, encoder := cedar.NewDecoder(iotest.OneByteReader(bytes.NewReader(text))), cedar.NewEncoder(&printed)
	for {
		policy := new(cedar.Policy)
		err := decoder.Decode(policy)
		if errors.Is(err, io.EOF) {
			break
		} else if err == nil {
			list, err = append(list, policy), encoder.Encode(policy)
		}
		if err != nil {
			return nil, err
		}
	}
	if to == "policies" {
		return printed.Bytes(), nil
	}
	return printEach(list, to)
}
