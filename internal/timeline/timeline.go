package timeline

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// Timeline is what one UE did, from the last commit up to End.
type Timeline struct {
	UE        *UE
	Events    []*Event
	Exchanges []*decode.Exchange
	Gaps      []*decode.Gap
	// Start and End are those of the capture so far.
	Start, End capture.Time
	// BeyondSIPPort is set if the capture has other traffic than that of port 5060, so that no filter on that port kept ESP out.
	BeyondSIPPort bool

	state      history
	calls      []*Call
	storage    *storage
	lastMissed *decode.Gap
}

// history is what outlives the events of a timeline.
type history struct {
	normal, emergency *Registration
	calls             []Call // with their live dialogs and no events
	backoffs          []Backoff
}

// lookBack bounds every search among earlier events.
const lookBack = 512

// TransactionTimeout is 64 times T1: how long SIP waits for any answer.
const TransactionTimeout = 32 * time.Second

// Track builds the timeline of a UE and leaves the UE as it is.
func Track(ue *UE, start, end capture.Time) *Timeline {
	t := &Timeline{UE: ue, Start: start, End: end, storage: storages.Get().(*storage)}
	t.state = ue.pastState(&t.storage.Texts)
	t.Exchanges = slices.Clone(ue.exchanges)
	slices.SortStableFunc(t.Exchanges, func(a, b *decode.Exchange) int { return cmp.Compare(a.Request.Time, b.Request.Time) })
	for _, g := range ue.allGaps() {
		if u := g.Unopened; u == nil {
			t.Gaps = append(t.Gaps, g)
		} else if u.Packets > 0 {
			current := *g
			current.Before, current.Count = u.Last, u.Packets
			t.Gaps = append(t.Gaps, &current)
		}
	}
	t.linkTransactions(inOrder(t.storage.take(&ue.held)))
	tr := tracker{Timeline: t}
	tr.restoreCalls()
	for _, e := range t.Events {
		tr.track(e)
		t.state.normal.noteRepeatedGrant(e)
	}
	slices.SortStableFunc(t.Gaps, func(a, b *decode.Gap) int { return cmp.Compare(a.Before.Time, b.Before.Time) })
	return t
}

// Registration returns the state after the last event.
func (t *Timeline) Registration() *Registration { return t.state.normal }

// After returns the registration state that an event left behind.
func (t *Timeline) After(e *Event) *Registration {
	for _, next := range t.Events[e.Index+1:] {
		if next.IsEmergency() == e.IsEmergency() {
			return next.Reg
		}
	}
	if e.IsEmergency() {
		return t.state.emergency
	}
	return t.state.normal
}

// missed records that a message was sent between since and the sign of it. Past a bound, it widens the last such gap.
func (t *Timeline) missed(kind decode.GapKind, what string, since capture.Stamp, sign *Event) {
	if t.lastMissed != nil && len(t.Gaps) >= maxGaps {
		t.lastMissed.Before = sign.Stamp
		return
	}
	t.lastMissed = &decode.Gap{Kind: kind, Src: sign.Dst.Addr(), Dst: sign.Src.Addr(), After: since, Before: sign.Stamp, Count: 1, Detail: strings.Clone(what)}
	t.Gaps = append(t.Gaps, t.lastMissed)
}

type tracker struct {
	*Timeline
	byCallID     map[string]*Call
	lastRegister *Event // bar those for emergencies
	// startScheme is that of the registration in which the timeline starts, once it has been sought.
	startScheme  Scheme
	soughtScheme bool
}

func (t *tracker) track(e *Event) {
	if e.Absorbed {
		e.Call = e.Request.Call
	} else if e.Method != sip.REGISTER {
		t.joinCall(e)
	}
	t.noteOverlap(e)
	t.noteBackoff(e)
	state := &t.state.normal
	if e.UsesEmergencyRegistration() {
		state = &t.state.emergency
	}
	if r := *state; r.awaitsNewTry() && e.FromUE && e.Call != nil && e.IsRequest() && t.showsRegistration(r, e) {
		*state = t.presumeAccepted(*r, e)
	}
	e.Reg = *state
	t.inheritScheme(e)
	t.noteStrayOptions(e)
	switch {
	case e.Absorbed:
	case e.Is(sip.REGISTER) && e.FromUE:
		*state = t.register(e)
	case e.Method == sip.REGISTER && !e.FromUE && e.IsFinal():
		*state = t.registerResponse(e)
	case e.Call != nil:
		t.dialogEvent(e)
		if e.Is(sip.NOTIFY) && !e.FromUE && e.Package() == Reg {
			*state = t.notify(e)
		}
	}
}

// Registrations returns each state in which the UE has been registered.
func (t *Timeline) Registrations() []*Registration {
	all := []*Registration{t.state.normal}
	for _, e := range t.Events {
		if e.Reg.Accepted != all[len(all)-1].Accepted {
			all = append(all, e.Reg)
		}
	}
	return all
}
