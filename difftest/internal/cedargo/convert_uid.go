package cedargo

import (
	"errors"

	"github.com/cedar-policy/cedar-go"
)

func init() {
	uidRoute = func(uid cedar.EntityUID) (read cedar.EntityUID, _ error) {
		var parsed cedar.EntityUID
		if err := parsed.UnmarshalCedar(uid.MarshalCedar()); err != nil {
			return read, err
		}
		data, err := parsed.MarshalBinary()
		err = errors.Join(err, read.UnmarshalBinary(data))
		return read, err
	}
}
