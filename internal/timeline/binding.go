package timeline

import (
	"slices"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/sip"
)

// Binding is a period that was granted to the UE's own contact and that it has not yet refreshed.
type Binding struct {
	Identity sip.URI
	Grant    capture.Stamp
	Period   time.Duration
	// Lag is how much later the grant was last repeated. The UE may have got only that copy.
	Lag time.Duration
	// Spent is set once a REGISTER has been sent for it, or if the period is unknown.
	Spent bool
	// Presumed is set if Identity is only one of the implicit set, as a NOTIFY names it.
	Presumed bool
}

// Deadline is how long after the grant the refresh is due (TS 24.229 5.1.1.4.1).
func (b Binding) Deadline() time.Duration {
	if b.Period <= 1200*time.Second {
		return b.Period / 2
	}
	return b.Period - 600*time.Second
}

// DueAt is the latest time at which the refresh can be due.
func (b Binding) DueAt() capture.Time { return b.Grant.Time.Add(b.Lag + b.Deadline()) }

// binding returns the index of the binding that a REGISTER is for, or -1.
func (r *Registration) binding(e *Event) int {
	to := e.Address(sip.To).URI
	i := slices.IndexFunc(r.Bindings, func(b Binding) bool { return b.Identity.SameIdentity(to) })
	if i < 0 && e.Purpose != Additional {
		return len(r.Bindings) - 1
	}
	return i
}

// Due returns the binding that a REGISTER refreshes, if it has a deadline. An emergency registration has none.
func (r *Registration) Due(e *Event) (Binding, bool) {
	if i := r.binding(e); i >= 0 && !r.Bindings[i].Spent && !e.IsEmergency() {
		return r.Bindings[i], true
	}
	return Binding{}, false
}

// Requested returns the expiry that a REGISTER asks for, and the header that has it.
func Requested(m *sip.Message) (seconds uint32, in sip.Header, ok bool) {
	if value, has := m.Address(sip.Contact).Params.Get("expires"); has {
		seconds, ok = sip.Number(value)
		return seconds, sip.Contact, ok
	}
	seconds, ok = m.Number(sip.Expires)
	return seconds, sip.Expires, ok
}

func asksToLeave(register *sip.Message) bool {
	seconds, _, asks := Requested(register)
	return asks && seconds == 0
}

// OwnContact returns the Contact in a 200 that stands for the one in the REGISTER.
func OwnContact(ok, register *sip.Message) (best sip.Address, found bool) {
	own := register.Address(sip.Contact)
	if first := ok.Address(sip.Contact); first.URI.Raw != "" && first.URI.SameIdentity(own.URI) {
		return first, true
	}
	count, bestScore := 0, 0
	for item := range ok.Items(sip.Contact) {
		c, score := sip.ParseAddress(item), 0
		if count++; c.URI.SameIdentity(own.URI) {
			return c, true
		}
		switch instance := c.Params.Value("+sip.instance"); {
		case instance != "" && instance == own.Params.Value("+sip.instance") && c.Params.Value("expires") != "0":
			score = 3
		case sip.SameHost(c.URI.Host, own.URI.Host):
			score = 2
		case instance == "" || own.URI.Raw == "": // this will do only if there is no other
			score = 1
		}
		if score > bestScore {
			best, bestScore = c, score
		}
	}
	isOnlyOne := bestScore == 1 && count == 1
	if bestScore > 1 || isOnlyOne {
		return best, true
	}
	return sip.Address{}, false
}

// Granted returns the period that a 200 gives to the UE's own contact.
func Granted(ok, register *sip.Message) (time.Duration, bool) {
	contact, _ := OwnContact(ok, register)
	seconds, found := sip.Number(contact.Params.Value("expires"))
	if !found {
		seconds, found = ok.Number(sip.Expires)
	}
	return time.Duration(seconds) * time.Second, found
}
