package timeline

import (
	"iter"
	"slices"

	"imscheck/internal/protocols/sip"
)

// Purpose is what a REGISTER sets out to do.
type Purpose uint8

// The purposes.
const (
	Initial Purpose = iota + 1
	Refresh
	Additional // another public identity, over the same SAs
	Deregister
	Query
)

// MayBeFor reports whether the capture allows a REGISTER to have the purpose.
func (e *Event) MayBeFor(p Purpose) bool { return e.Purpose == p || e.OtherPurpose == p }

// purposeOf is for a REGISTER that replies to nothing. The second result is 0 unless the capture allows two readings.
func (t *tracker) purposeOf(g register) (likelier, other Purpose) {
	r := g.Reg
	switch {
	case g.Lost:
		return t.purposeOfLost(g)
	case g.isDeregistration():
		return Deregister, 0
	case r.Ended:
		return Initial, 0
	case r.Previous == nil && !r.Live:
		return t.purposeOfFirst(g)
	case !r.Live && g.ESP != nil && g.responds:
		return Refresh, 0 // it has SAs, from an authentication that the capture does not show to have succeeded
	case !r.Live:
		return Initial, 0
	case g.isQuery():
		return Query, 0
	case t.startsAfresh(g):
		return Initial, 0
	case isAdditional(g.Event):
		return Additional, 0
	}
	return Refresh, 0
}

// purposeOfFirst is for the first REGISTER of the capture, which may start in the middle of a registration.
func (t *tracker) purposeOfFirst(g register) (likelier, other Purpose) {
	opensSAs := g.Has(sip.SecurityClient) && !g.secured
	switch {
	case g.ESP != nil, g.responds && !opensSAs:
		return Refresh, 0
	case g.Has(sip.SecurityClient), g.Has(sip.Authorization), g.FinalStatus() == 401, t.subscribesAfter(g.Event):
		return Initial, 0
	case g.CSeq > 1 && g.FinalStatus() == 200: // under GIBA the two are alike
		return Refresh, Initial
	}
	return Initial, Refresh
}

// purposeOfLost goes by the response and by the UE's next try, for a REGISTER that the capture lacks.
func (t *tracker) purposeOfLost(g register) (likelier, other Purpose) {
	r, next := g.Reg, t.nextTry(g.Event)
	if next != nil && next.CSeq > g.CSeq+1 { // the next try was lost too
		next = nil
	}
	switch granted := g.FinalStatus()/100 == 2; {
	case g.removesEveryContact(), next != nil && next.asksToLeave():
		return Deregister, 0
	case r.Ended:
		return Initial, 0
	case r.Live && next != nil && next.isQuery():
		return Query, 0
	case r.Live && g.namesFurtherIdentity() && g.secured:
		return Additional, 0
	case g.secured, r.Live && granted:
		return Refresh, 0
	case r.Live && r.Scheme != AKA:
		return Refresh, Initial
	case r.Previous == nil && granted && !t.subscribesAfter(g.Event):
		return Refresh, Initial
	}
	return Initial, 0
}

// purposeAfterLoss is for the answer in an exchange whose first REGISTER and 401 the capture lacks.
func (g register) purposeAfterLoss() Purpose {
	switch r := g.Reg; {
	case g.asksToLeave():
		return Deregister
	case r.Live:
		return Refresh
	case r.Ended:
		return Initial
	default:
		return r.purpose
	}
}

// laterRegisters yields the UE's next REGISTER requests that the capture has, of the same registration: emergency or normal.
func (t *Timeline) laterRegisters(e *Event) iter.Seq[*Event] {
	return func(yield func(*Event) bool) {
		for _, next := range t.Events[e.Index+1 : min(e.Index+lookBack, len(t.Events))] {
			isOwn := next.FromUE && next.Is(sip.REGISTER) && !next.Lost
			if isOwn && next.marksEmergency == e.marksEmergency && !yield(next) {
				return
			}
		}
	}
}

// nextTry returns the REGISTER that follows up the 401 or 423 to this one, or nil.
func (t *Timeline) nextTry(e *Event) *Event {
	if status := e.FinalStatus(); status != 401 && status != 423 {
		return nil
	}
	for next := range t.laterRegisters(e) {
		if next.CallID == e.CallID && next.Time.Sub(e.Final().Time) < TransactionTimeout {
			return next
		}
		break
	}
	return nil
}

func (e *Event) asksToLeave() bool {
	if e.Get(sip.Contact) == "*" {
		return true
	}
	seconds, _, asks := Requested(e.Message)
	return asks && seconds == 0
}

func (e *Event) isQuery() bool {
	_, _, asks := Requested(e.Message)
	return !e.Has(sip.Contact) && !asks
}

// isDeregistration is false for an initial REGISTER whose fault is to ask for expiry 0.
func (g register) isDeregistration() bool {
	r := g.Reg
	if _, _, asks := Requested(g.Message); !asks && !g.asksToLeave() { // it may have forgotten to
		return r.Live && g.Has(sip.Contact) && g.removesEveryContact()
	}
	opensSAs := !r.Live && !g.secured && !g.responds && g.Has(sip.SecurityClient)
	hasNothingToEnd := r.Ended && !g.secured
	return g.asksToLeave() && !opensSAs && !hasNothingToEnd
}

// removesEveryContact reports whether the 200 to a REGISTER grants nothing.
func (e *Event) removesEveryContact() bool {
	final := e.Final()
	if final == nil || !final.IsSuccess() {
		return false
	}
	return !slices.ContainsFunc(final.Addresses(sip.Contact), func(a sip.Address) bool { return a.Params.Value("expires") != "0" })
}

// startsAfresh tells a restart from a refresh of a registration that may still stand.
func (t *tracker) startsAfresh(g register) bool {
	r := g.Reg
	switch {
	case g.responds:
		return false
	case r.Scheme == AKA:
		return !g.secured
	case r.Previous == nil: // only a NOTIFY has shown that the UE is registered
		return g.Has(sip.SecurityClient) || t.subscribesAfter(g.Event)
	case r.status >= 300 && !r.mayUse(GIBA): // TS 24.229 5.1.1.4.1: a refresh that fails is followed by an initial registration
		return true
	case g.sameCall && r.Accepted != nil:
		return false
	case !r.mayUse(GIBA), g.Has(sip.SecurityClient), r.Accepted == nil && g.Final() == nil:
		return true
	}
	return t.subscribesAfter(g.Event)
}

// StartsOverWhenDue reports whether an initial REGISTER stands where a refresh should: in the
// last half of the time for one, or after, and with nothing to show that the registration was lost.
func (t *Timeline) StartsOverWhenDue(e *Event) bool {
	if !e.Opening || e.Reply != Unprompted || e.Lost || !e.Reg.Live || e.MayUse(GIBA) {
		return false
	}
	b, isDue := e.Reg.Due(e)
	if elapsed := e.Time.Sub(b.Grant.Time); !isDue || elapsed < b.Deadline()/2 || elapsed > b.Period {
		return false
	}
	for _, before := range slices.Backward(t.Events[max(e.Index-lookBack, 0):e.Index]) {
		if before.Time < b.Grant.Time {
			break
		}
		if before.mayCallForNewRegistration() {
			return false
		}
	}
	return !t.hasGap(b.Grant.Time, e.Time)
}

// mayCallForNewRegistration is true for a request of the UE that shows its P-CSCF or its SAs to be gone (TS 24.229 5.1.1.2.1, 5.1.2A.1.6).
func (e *Event) mayCallForNewRegistration() bool {
	if !e.FromUE || !e.IsRequest() || e.Method == sip.ACK {
		return false
	}
	return len(e.Responses) == 0 || slices.Contains([]int{305, 403, 408, 504}, e.FinalStatus())
}

func (t *tracker) subscribesAfter(e *Event) bool {
	for _, next := range t.Events[e.Index+1 : min(e.Index+16, len(t.Events))] {
		if next.Is(sip.SUBSCRIBE) && next.ToTag == "" && packageOf(next.Message) == Reg {
			return next.Time.Sub(e.Time) < TransactionTimeout
		}
	}
	return false
}

// isAdditional tells a further identity from a refresh with the wrong one: a new one is challenged, or is in another set.
func isAdditional(e *Event) bool {
	if !e.namesFurtherIdentity() {
		return false
	}
	return e.Final() == nil || e.FinalStatus() == 401 || e.Reg.Previous.CallID != e.CallID
}

// namesFurtherIdentity reports whether To has an identity with no binding. A UE that derived its first from the IMSI has no other.
func (e *Event) namesFurtherIdentity() bool {
	r, to := e.Reg, e.Address(sip.To).URI
	if len(r.Bindings) == 0 || r.Bindings[0].Presumed || IsTemporaryIdentity(r.Bindings[0].Identity) {
		return false
	}
	return !slices.ContainsFunc(r.Bindings, func(b Binding) bool { return b.Identity.SameIdentity(to) })
}
