// Package adaptertest lets a test binary stand in as an exec: implementation that has chosen faults.
package adaptertest

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"
)

// Fault is a way of being wrong.
type Fault string

// The faults. Those that misbehave do so on a query that has the operator like.
const (
	LessIsLessEq   Fault = "less"
	PlusIsMinus    Fault = "plus"
	CommentsRunOn  Fault = "comments" // a carriage return does not end a comment
	Crashes        Fault = "crashes"
	Hangs          Fault = "hangs"
	PrintsNonsense Fault = "nonsense"
	AnswersTwice   Fault = "twice"
	CrashesWithAge Fault = "age" // at its twentieth case, whatever that is
	NeverGreets    Fault = "silent"
	NeverAnswers   Fault = "mute"
	LessIsGreater  Fault = "greater"
	LessByChance   Fault = "chance" // < is <= in half of its answers
	LessRarely     Fault = "rarely" // in an eighth of them
	RefusesLike    Fault = "refuses"
	LikeIsStricter Fault = "stricter" // each pattern wants a z first
	CannotEvaluate Fault = "blind"
	// These declare in their greeting what they lack.
	LacksTemplates Fault = "templates"
	LacksSchemas   Fault = "schemas"
	LacksEvaluate  Fault = "evaluate"
	NameIsACommand Fault = "name" // its name has a line feed, and then a command to GitHub
	SupportsNone   Fault = "unsupported"
	MisnamesAKey   Fault = "key"     // it says policyId for policy
	RefusesToParse Fault = "unknown" // with a message that has the word unknown
)

const mark = "HEARTWOOD_TEST_FAULTS"

// Impl returns the name of the implementation that has the faults.
func Impl(faults ...Fault) string {
	self, _ := os.Executable() // if it is unknown, starting the implementation fails
	return fmt.Sprintf("exec:%s='%v' '%s'", mark, faults, self)
}

// ServeIfAsked does not return in a process that [Impl] has named. Serve is what answers the protocol rightly.
func ServeIfAsked(serve func(io.Reader, io.Writer) error) {
	faults, asked := os.LookupEnv(mark)
	if !asked {
		return
	}
	in, names := bufio.NewReader(os.Stdin), strings.Fields(strings.Trim(faults, "[]"))
	for age := 0; ; age++ {
		query, err := in.ReadString('\n')
		if err != nil {
			os.Exit(0)
		}
		for _, fault := range names {
			query = Fault(fault).apply(query, age)
		}
		var reply strings.Builder
		if err := serve(strings.NewReader(query), &reply); err != nil {
			panic(err)
		}
		if slices.Contains(names, string(MisnamesAKey)) {
			fmt.Print(strings.ReplaceAll(reply.String(), `"policy":`, `"policyId":`))
		} else {
			fmt.Print(reply.String())
		}
	}
}

// apply returns the queries to answer in place of one. The greeting has age 0.
func (f Fault) apply(query string, age int) string {
	switch hasLike := strings.Contains(query, ` like \"`); {
	case f == LessIsLessEq, f == LessByChance && rand.IntN(2) == 0, f == LessRarely && rand.IntN(8) == 0:
		return strings.ReplaceAll(query, " < ", " <= ")
	case f == RefusesLike && hasLike:
		fmt.Println(`{"refused": "there is no such operator"}`)
		return ""
	case f == RefusesToParse && strings.Contains(query, `"op":"parse"`):
		fmt.Println(`{"refused": "unknown is unknown"}`)
		return ""
	case f == LikeIsStricter:
		return strings.ReplaceAll(query, ` like \"`, ` like \"z`)
	case f == LessIsGreater:
		return strings.ReplaceAll(query, " < ", " > ")
	case (f == LacksTemplates || f == LacksSchemas || f == LacksEvaluate) && age == 0:
		fmt.Printf(`{"protocol": 1, "name": "lacking", "lacks": [%q]}`+"\n", f)
		return ""
	case f == NameIsACommand && age == 0:
		fmt.Println(`{"protocol": 1, "name": "mine\n::error::planted"}`)
		return ""
	case f == PlusIsMinus:
		return strings.ReplaceAll(query, " + ", " - ")
	case f == CommentsRunOn && strings.Contains(query, "//"):
		return strings.NewReplacer(`\\`, `\\`, `\r`, " ").Replace(query)
	case f == Crashes && hasLike, f == CrashesWithAge && age == 20:
		fmt.Fprintln(os.Stderr, "out of cheese")
		os.Exit(3)
	case f == Hangs && hasLike, f == NeverGreets, f == NeverAnswers && age > 0:
		time.Sleep(time.Hour)
	case f == PrintsNonsense && hasLike:
		fmt.Println("DEBUG: matching a pattern")
	case f == AnswersTwice && hasLike:
		return query + query
	case f == SupportsNone && age > 0, f == CannotEvaluate && strings.Contains(query, `"op":"evaluate"`):
		return `{"op": "anything"}` + "\n"
	}
	return query
}
