package cedargo

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"

	"github.com/cedar-policy/cedar-go"
)

func init() {
	entityRoutes["each"] = viaEachEntity
	addRoute("entities", "each")
}

// viaEachEntity prints and reads each entity alone. It also leans on Equal, so that a wrong one shows.
func viaEachEntity(entities cedar.EntityMap) (cedar.EntityMap, error) {
	again := cedar.EntityMap{}
	var previous cedar.Entity
	for _, uid := range slices.SortedFunc(maps.Keys(entities), byText) {
		entity := entities[uid]
		var read cedar.Entity
		text, err := entity.MarshalJSON()
		if err == nil {
			err = json.Unmarshal(text, &read)
		}
		if err != nil {
			return nil, err
		}
		if previous.UID = uid; read.Equal(previous) { // only if the two have the same content
			read = previous
		} else if !read.Equal(entity) {
			return nil, fmt.Errorf("%v does not equal itself once printed and read", uid)
		}
		again[uid], previous = read, entity
	}
	return again, nil
}
