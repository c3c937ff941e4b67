package timeline

import (
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/sip"
)

// Backoff is a refusal whose Retry-After asks the UE not to repeat a request to that P-CSCF for a time.
type Backoff struct {
	Refusal capture.Stamp
	Status  int
	Wait    time.Duration

	Method sip.Method
	Event  string // the package of a SUBSCRIBE or PUBLISH
	PCSCF  netip.Addr
}

const maxBackoffs = 8

// noteBackoff keeps each refusal with Retry-After, and ties to it the first request that comes too soon.
func (t *tracker) noteBackoff(e *Event) {
	switch {
	case e.FromUE && e.IsRequest():
		if i := slices.IndexFunc(t.state.backoffs, e.breaks); i >= 0 && !e.InDialog && !e.Lost {
			e.Backoff = new(t.state.backoffs[i])
			t.state.backoffs = slices.Delete(t.state.backoffs, i, i+1)
		}
	case e.asksToBackOff():
		b := Backoff{e.Stamp, e.Status, e.RetryAfter(), e.Method, e.Request.Token(sip.Event), e.Src.Addr()}
		isOver := func(old Backoff) bool { return e.Time.Sub(old.Refusal.Time) >= old.Wait }
		t.state.backoffs = remember(slices.DeleteFunc(t.state.backoffs, isOver), b, maxBackoffs)
	}
}

func (e *Event) breaks(b Backoff) bool {
	isSameRequest := e.Method == b.Method && e.Dst.Addr() == b.PCSCF && e.Token(sip.Event) == b.Event
	return isSameRequest && e.Time.Sub(b.Refusal.Time) < b.Wait
}

// asksToBackOff is for the requests that a UE repeats by itself. A call or a message may be the user's own second try.
func (e *Event) asksToBackOff() bool {
	if e.FromUE || e.Status < 400 || e.Absorbed || e.Request.InDialog || e.RetryAfter() == 0 {
		return false
	}
	switch e.Method {
	case sip.REGISTER:
		invitesAnother := slices.Contains([]int{401, 407, 423}, e.Status)
		refusesRegistration := e.Request.Purpose == Initial && !invitesAnother
		return refusesRegistration || e.Status == 503
	case sip.SUBSCRIBE, sip.PUBLISH:
		return e.Status == 503
	}
	return false
}
