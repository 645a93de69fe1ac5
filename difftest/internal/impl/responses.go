package impl

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/heartwood-authz/heartwood/difftest/internal/protocol"
)

func readResponses(responses []protocol.Response, requests int, read func(protocol.Response) (Response, error)) (Answer, error) {
	if responses == nil || len(responses) != requests {
		return Answer{}, fmt.Errorf(`it does not have one of "responses" for each of the %d requests`, requests)
	}
	answer := Answer{Responses: make([]Response, requests)}
	for i, given := range responses {
		var err error
		if given.Refused != nil {
			answer.Responses[i] = Response{Refused: true, Message: *given.Refused}
		} else if answer.Responses[i], err = read(given); err != nil {
			return Answer{}, err
		}
	}
	return answer, nil
}

func readDecision(given protocol.Response) (Response, error) {
	if given.Decision != "allow" && given.Decision != "deny" || given.Determining == nil || given.Errors == nil {
		return Response{}, errors.New(`a response needs a "decision" of allow or deny, "determining" and "errors"`)
	}
	response := Response{Allowed: given.Decision == "allow", Determining: slices.Sorted(slices.Values(given.Determining))}
	for _, e := range given.Errors {
		response.Errors = append(response.Errors, PolicyError{e.Policy, Failure{Kind: e.Kind, Message: e.Message}})
	}
	slices.SortFunc(response.Errors, func(a, b PolicyError) int { return strings.Compare(a.ID, b.ID) })
	return response, nil
}

// excuseMissingKinds marks the errors whose kind an adapter has left out.
func (answer Answer) excuseMissingKinds() {
	for _, response := range answer.Responses {
		for i, e := range response.Errors {
			response.Errors[i].AnyKind = e.Kind == ""
		}
		for _, result := range response.Results {
			if result.Error != nil {
				result.Error.AnyKind = result.Error.Kind == ""
			}
		}
	}
	if nested, has := answer.Content.(interface{ answers() []Answer }); has {
		for _, inner := range nested.answers() {
			inner.excuseMissingKinds()
		}
	}
}
