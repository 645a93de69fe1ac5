package trial

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/heartwood-authz/heartwood/difftest/internal/each"
	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
	"github.com/heartwood-authz/heartwood/gen"
)

// Failure is a wrong answer, with the check and the case that got it.
type Failure struct {
	*Disagreement
	Target *Target
	Case   gen.Case
	// Changed says that the baseline is wrong there too, in another way.
	Changed bool
	// BaselineAnswer is what the baseline says to the same question, in words, if there is one and the failure is new.
	BaselineAnswer string
}

// Outcome is the wrong answers to one case. With no baseline they are all new.
type Outcome struct {
	New, Old []Failure
	Mended   []Failure // the baseline's, if the subject has none
	// Uncovered has those of New that are Changed, once no smaller case has shown them to be new or old.
	Uncovered []Failure
}

// Judge runs a target's check on a case, and sorts its wrong answers by what the baseline says.
// If there are none, the error may be an [*impl.Unsupported] or [ErrDiscarded]. Any other error ends the run.
func (s *Session) Judge(ctx context.Context, target *Target, c gen.Case, mode Mode) (Outcome, error) {
	return s.judge(ctx, target, c, mode, true)
}

// NewFailures is [Session.Judge] for a variant of a case, of which only the new matters. One that cannot be checked has none.
func (s *Session) NewFailures(ctx context.Context, target *Target, c gen.Case) ([]Failure, error) {
	outcome, err := s.judge(ctx, target, c, Mode{}, false)
	if IsUnchecked(err) || errors.Is(err, ErrHarness) {
		return nil, nil
	}
	return outcome.New, err
}

// Variant is [Session.NewFailures] with the old ones too.
func (s *Session) Variant(ctx context.Context, target *Target, c gen.Case) (Outcome, error) {
	outcome, err := s.judge(ctx, target, c, Mode{}, false)
	if IsUnchecked(err) {
		return Outcome{}, nil
	}
	return outcome, err
}

// IsUnchecked reports whether an error says only that a case is discarded or not supported.
func IsUnchecked(err error) bool {
	return errors.Is(err, ErrDiscarded) || errors.Is(err, errors.ErrUnsupported)
}

func (s *Session) judge(ctx context.Context, target *Target, c gen.Case, mode Mode, seekMended bool) (Outcome, error) {
	c = s.Fit(target, c)
	failures := func(wrong []*Disagreement) []Failure {
		return each.Of(wrong, func(d *Disagreement) Failure { return Failure{Disagreement: d, Target: target, Case: c} })
	}
	if s.Setup.Baseline == "" || target.EngineOnly {
		wrong, err := s.try(ctx, target, c, mode, nil)
		return Outcome{New: failures(wrong)}, err
	}
	baseline, err := s.Baseline()
	if err != nil {
		return Outcome{}, err
	}
	subject := &recorder{Answerer: baseline.subject}
	wrong, unchecked := s.try(ctx, target, c, mode, subject)
	if unchecked != nil && !IsUnchecked(unchecked) || unchecked == nil && len(wrong) == 0 && !seekMended {
		return Outcome{}, unchecked
	}
	repeated, err := baseline.repeat(ctx, subject.transcript, s.pace, mode)
	if err != nil {
		return Outcome{}, err
	}
	theirs := wrong // the same answers are wrong in the same places
	if !sameAnswers(subject.transcript, repeated) {
		wrong = append(wrong, lostSupport(subject.transcript, repeated)...)
		repeats := repeatsWhileMinimizing
		if seekMended {
			repeats = repeatsForAVerdict
		}
		theirs, err = s.wrongOfBaseline(ctx, target, c, baseline, subject.transcript, repeated, wrong, repeats)
		if err != nil {
			return Outcome{}, err
		}
		// A wrong refusal is no support, so none is lost by getting past it.
		if slices.ContainsFunc(theirs, func(d *Disagreement) bool { return d.Kind == RefusesGood && d.Request == 0 }) {
			wrong = slices.DeleteFunc(wrong, func(d *Disagreement) bool { return d.Kind == LacksSupport })
		}
	}
	if len(wrong) == 0 && unchecked == nil {
		return Outcome{Mended: failures(theirs)}, nil
	} else if len(wrong) == 0 {
		return Outcome{}, unchecked
	}
	var outcome Outcome
	for _, f := range failures(wrong) {
		if isAmong(theirs, f.Disagreement) {
			outcome.Old = append(outcome.Old, f)
			continue
		}
		f.BaselineAnswer = f.Expected
		if at := slices.IndexFunc(theirs, f.isCoveredBy); at >= 0 {
			f.Changed, f.BaselineAnswer = true, theirs[at].Actual
		} else if at := slices.IndexFunc(repeated, isUnsupported); at >= 0 && f.Kind != LacksSupport {
			f.BaselineAnswer = repeated[at].err.Error()
		} else if f.Answer == "" && f.Kind != LacksSupport {
			f.BaselineAnswer = "nothing: it cannot be asked this"
		}
		outcome.New = append(outcome.New, f)
	}
	return outcome, nil
}

// isCoveredBy reports whether a wrong answer of the baseline's is to the same question, or to the whole that it is part of.
// A crash or a hang of the subject's is never excused by an answer, however wrong.
func (f Failure) isCoveredBy(theirs *Disagreement) bool {
	if f.Answer == "" || theirs.Answer == "" || isMisbehaviour(f.Kind) && !isMisbehaviour(theirs.Kind) {
		return false
	}
	gaveNoAnswer := theirs.Kind == RefusesGood || isMisbehaviour(theirs.Kind)
	isWider := (theirs.Request == 0 || theirs.Request == f.Request) && theirs.Expr == 0 && (theirs.Policy == "" || theirs.Policy == f.Policy)
	return theirs.Question == f.Question || gaveNoAnswer && isWider
}

func isMisbehaviour(kind string) bool {
	return kind == impl.Crashes || kind == impl.Hangs || kind == impl.Nonsense
}

func isUnsupported(e exchange) bool { return errors.Is(e.err, errors.ErrUnsupported) }

func isAmong(theirs []*Disagreement, ours *Disagreement) bool {
	return ours.Answer != "" && slices.ContainsFunc(theirs, func(d *Disagreement) bool { return d.Question == ours.Question && d.Answer == ours.Answer })
}

func sameAnswers(a, b []exchange) bool {
	return slices.EqualFunc(a, b, func(a, b exchange) bool { return a.answer == b.answer })
}

// lostSupport returns a disagreement if the baseline answers a question that the subject does not support.
func lostSupport(subject, baseline []exchange) []*Disagreement {
	for i, asked := range subject {
		if lack, lacks := errors.AsType[*impl.Unsupported](asked.err); lacks && baseline[i].err == nil {
			return []*Disagreement{{
				Kind: LacksSupport, Summary: "the implementation no longer supports the case",
				Reference: "the baseline", Expected: "an answer", Actual: lack.Error(),
			}}
		}
	}
	return nil
}

// An implementation may answer by chance, as by the order of a hash table. Where the two differ, each is asked a few
// times more. If either wavers, the baseline has many chances to give the subject's answer too.
const (
	repeatsWhileMinimizing = 3
	repeatsForAVerdict     = 12 // two fair coins then pass for steady once in tens of millions of cases
	chancesIfWavering      = 300
)

// wrongOfBaseline runs the check on the baseline, and returns every wrong answer that it gives.
func (s *Session) wrongOfBaseline(ctx context.Context, target *Target, c gen.Case, baseline *Baseline, asked, repeated []exchange, ours []*Disagreement, repeats int) (theirs []*Disagreement, err error) {
	wavers := false
	for attempt := 0; attempt < repeats || wavers && attempt < chancesIfWavering; attempt++ {
		again := &recorder{Answerer: baseline}
		wrong, err := s.try(ctx, target, c, Mode{}, again)
		if err != nil && !IsUnchecked(err) {
			return nil, fmt.Errorf("the baseline: %w", err)
		}
		theirs = append(theirs, wrong...)
		mayBeOld := func(d *Disagreement) bool { return d.Answer != "" && d.Kind != impl.Hangs && !isAmong(theirs, d) }
		if !slices.ContainsFunc(ours, mayBeOld) {
			break
		}
		wavers = wavers || len(again.transcript) == len(repeated) && !sameAnswers(again.transcript, repeated) || answersAnew(ctx, baseline.subject, asked, s.pace)
	}
	return theirs, nil
}

// answersAnew reports whether an implementation now answers any question of its transcript otherwise.
func answersAnew(ctx context.Context, i impl.Answerer, transcript []exchange, pace impl.Pace) bool {
	return slices.ContainsFunc(transcript, func(e exchange) bool { return said(i.Answer(ctx, e.question, pace)) != e.answer })
}
