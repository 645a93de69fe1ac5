package trial

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/heartwood-authz/heartwood/difftest/internal/impl"
)

func TestOnlyACheckThatOutlastsItsOwnLimitHangs(t *testing.T) {
	endless := func(t *Trial) error {
		<-t.Context().Done()
		return t.Context().Err()
	}
	err := (&Trial{ctx: t.Context()}).Within(time.Millisecond, endless)
	if bad, _ := errors.AsType[*impl.Misbehaviour](err); bad == nil || bad.Kind != impl.Hangs {
		t.Errorf("an endless check gives %v", err)
	}
	interrupted, cancel := context.WithCancel(t.Context())
	cancel()
	if err := (&Trial{ctx: interrupted}).Within(time.Hour, endless); !errors.Is(err, context.Canceled) {
		t.Errorf("an interrupted check gives %v", err)
	}
}
