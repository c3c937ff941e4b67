package timeline

import (
	"cmp"
	"slices"
	"strings"
	"time"

	"github.com/beevik/etree"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/xmltree"
)

// Notice is what a NOTIFY for reg does to the UE's own contact: its event in RFC 3680.
type Notice string

// The notices that a test case turns on.
const (
	Shortened   Notice = "shortened"
	Rejected    Notice = "rejected"
	Deactivated Notice = "deactivated"
)

func attr(e *etree.Element, name string) string {
	value, _ := xmltree.Attr(e, name)
	return strings.TrimSpace(value)
}

func registrations(notify *sip.Message) []*etree.Element {
	root, err := xmltree.Parse(notify.Part(Reg.MediaType()), nil)
	if err != nil {
		return nil
	}
	return xmltree.Descendants(root, "registration")
}

// Identities returns those in P-Associated-URI, the default one first.
func (r *Registration) Identities() []sip.URI {
	var all []sip.URI
	if r.Accepted != nil {
		for item := range r.Accepted.Items(sip.PAssociatedURI) {
			all = append(all, sip.ParseAddress(item).URI)
		}
	}
	return all
}

// IsRegistered reports whether the network has called the identity registered, in a 200 or in a NOTIFY.
func (r *Registration) IsRegistered(u sip.URI) bool {
	if slices.ContainsFunc(r.Identities(), u.SameIdentity) {
		return true
	}
	if len(r.Bindings) > 1 && slices.ContainsFunc(r.Bindings, func(b Binding) bool { return b.Identity.SameIdentity(u) }) {
		return true
	}
	return r.Notified != nil && slices.ContainsFunc(registrations(r.Notified.Message), func(e *etree.Element) bool {
		return attr(e, "state") == "active" && sip.ParseURI(attr(e, "aor")).SameIdentity(u)
	})
}

func (t *tracker) isOwnContact(r *Registration, contact *etree.Element) bool {
	var uri sip.URI
	if uris := xmltree.Descendants(contact, "uri"); len(uris) > 0 {
		uri = sip.ParseAddress(xmltree.Text(uris[0])).URI
	}
	if r.Previous != nil && r.Previous.Has(sip.Contact) {
		own := r.Previous.Address(sip.Contact).URI
		return own.Raw == "*" || sameContact(uri, own)
	}
	return t.UE.IsOwnHost(uri.Host)
}

// sameContact goes by RFC 3261 19.1.4, but ignores what only one of the two has, since proxies add and drop parts.
func sameContact(a, b sip.URI) bool {
	if a.User != "" && b.User != "" && sip.Unescape(a.User) != sip.Unescape(b.User) {
		return false
	}
	for name, value := range a.Params.All() {
		if other, has := b.Params.Get(name); has && !strings.EqualFold(value, other) {
			return false
		}
	}
	return sip.SameHost(a.Host, b.Host) && cmp.Or(a.Port, sip.DefaultPort) == cmp.Or(b.Port, sip.DefaultPort)
}

// PredatesRegistration reports whether a message is in a call or subscription that began before the UE last registered afresh.
func (e *Event) PredatesRegistration() bool {
	return e.Call != nil && e.Reg.First != nil && e.Call.Events[0].Time < e.Reg.First.Time
}

// isDisowned reports whether the UE refused a NOTIFY as being of a subscription from before it started again.
func (e *Event) isDisowned() bool {
	if e.FinalStatus() != 481 || e.Reg.First == nil {
		return false
	}
	return e.PredatesRegistration() || !e.Call.Events[0].Is(sip.SUBSCRIBE)
}

func (t *tracker) notify(e *Event) *Registration {
	if e.isDisowned() { // it tells of the registration before
		return e.Reg
	}
	r := *e.Reg
	if r.Notified == nil || !strings.Contains(e.Body, "partial") {
		r.Notified = e.SIP
	}
	if !e.Has(sip.ContentEncoding) && !strings.Contains(e.Body, "terminated") && !strings.Contains(e.Body, string(Shortened)) {
		return &r // most change nothing, and XML is dear to parse
	}
	r.Bindings = slices.Clone(r.Bindings)
	var ended Notice
	active := false
	for _, registration := range registrations(e.Message) {
		aor := sip.ParseURI(attr(registration, "aor"))
		for _, contact := range xmltree.Descendants(registration, "contact") {
			event := Notice(attr(contact, "event"))
			switch seconds, ok := sip.Number(attr(contact, "expires")); {
			case !t.isOwnContact(&r, contact):
			case attr(contact, "state") == "terminated":
				ended, r.withdrawn = event, remember(slices.Clip(r.withdrawn), aor, namesPerUE)
				r.Bindings = slices.DeleteFunc(r.Bindings, func(b Binding) bool { return b.Identity.SameIdentity(aor) })
			case event == Shortened && ok:
				e.Notice, active = Shortened, true
				r.shorten(Binding{Identity: aor, Grant: e.Stamp, Period: time.Duration(seconds) * time.Second})
			default:
				active = true
			}
		}
	}
	if ended != "" && !active && r.isEndedBy(e) {
		e.Notice, r.Bindings, r.Live, r.Ended, r.status = ended, nil, false, true, 0
	}
	return &r
}

// isEndedBy is for a NOTIFY that ends the UE's contact for every identity that it names.
// One with partial state leaves the others registered (TS 24.229 5.1.2.1).
func (r *Registration) isEndedBy(notify *Event) bool {
	isWithdrawn := func(u sip.URI) bool { return slices.ContainsFunc(r.withdrawn, u.SameIdentity) }
	identities := r.Identities()
	switch {
	case !isPartial(notify.Message), strings.HasPrefix(notify.Token(sip.SubscriptionState), "terminated"):
		return true
	case len(identities) == 0: // the capture does not show what else is registered
		return false
	case len(r.Bindings) == 0: // it names the identity that the UE registered
		return true
	}
	return !slices.ContainsFunc(identities, func(u sip.URI) bool { return !isWithdrawn(u) })
}

func isPartial(notify *sip.Message) bool {
	root, err := xmltree.Parse(notify.Part(Reg.MediaType()), nil)
	return err == nil && attr(root, "state") == "partial"
}

// shorten replaces the binding of that identity or else, since they form one implicit set, the latest.
func (r *Registration) shorten(b Binding) {
	i := slices.IndexFunc(r.Bindings, func(old Binding) bool { return old.Identity.SameIdentity(b.Identity) })
	if r.Live = true; len(r.Bindings) == 0 {
		b.Presumed = true
		r.Bindings = []Binding{b}
		return
	}
	if i < 0 {
		i = len(r.Bindings) - 1
	}
	b.Identity, b.Presumed = r.Bindings[i].Identity, r.Bindings[i].Presumed
	r.Bindings[i] = b
}
