// Package timeline sorts messages by UE and works out, for each, the
// transaction, dialog and registration that it belongs to. It matches loosely,
// so that a faulty message still finds its place, and judges nothing.
package timeline

import (
	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sdp"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/sms"
)

// Event is one SIP message between a UE and the network, with the state that it met.
type Event struct {
	*decode.SIP
	Index  int // in the timeline
	FromUE bool
	// Lost marks a request that the capture lacks. It is made from its response.
	Lost bool
	// Absorbed marks a further final response of the network, which the UE's transaction
	// never passes on (RFC 3261 17.1). It is in no list but the timeline's, and changes no state.
	Absorbed bool
	Copies   int // retransmissions, and sightings at other points
	// Retransmissions counts only those that the sender sent. LastSent is the time of the last, or else of the message.
	Retransmissions int
	LastSent        capture.Time
	lastSequence    uint32 // of its ESP packet

	Request   *Event // of a response
	Responses []*Event
	// Surplus is, for a request, the first of the responses that were Absorbed.
	Surplus *Event
	// Cause is the message that this one acknowledges, cancels or tries again
	// after. Effect is the other end of that link.
	Cause, Effect *Event

	Reg    *Registration // never nil
	Scheme Scheme
	// Candidates is set if the capture does not show the scheme.
	Candidates Candidates
	// During is, for a request of the UE, the REGISTER that was still under way.
	During *Event
	// Backoff is, for a request of the UE, the Retry-After that had not run out.
	Backoff *Backoff
	Call    *Call // nil for REGISTER
	// InDialog is set for a request that does not start one. Dialog is nil if the capture has shown nothing of it.
	InDialog bool
	Dialog   *Dialog

	// Of a REGISTER.
	Purpose Purpose
	// OtherPurpose is set if Purpose is only the likelier of two that the capture allows.
	OtherPurpose Purpose
	Reply        Reply
	// Opening marks the first, unauthenticated REGISTER of a registration.
	Opening bool
	// UnseenChallenge marks an Answer whose 401 the capture lacks, with the REGISTER before that.
	UnseenChallenge bool
	marksEmergency  bool
	strayedFromSAs  bool // of an OPTIONS

	Notice Notice       // of a NOTIFY for reg
	SDP    *sdp.Session // in the body
	Offer  *sdp.Session // that the message could answer
	SMS    *sms.Message
	// Referral is set for a REFER, a NOTIFY about it, and the UE's INVITE that carries it out.
	Referral *Referral
}

// Is reports whether the event is a request with this method.
func (e *Event) Is(method sip.Method) bool { return e.IsRequest() && e.Method == method }

// Final returns the first final response to a request, or nil.
func (e *Event) Final() *Event {
	for _, r := range e.Responses {
		if r.IsFinal() {
			return r
		}
	}
	return nil
}

// FinalStatus is the status of Final, or 0.
func (e *Event) FinalStatus() int {
	if r := e.Final(); r != nil {
		return r.Status
	}
	return 0
}

// FollowsFinalResponse reports whether a response finds its transaction ended by another, so that it calls for nothing.
// The 2xx of a further fork is none of those (RFC 6026 7.2).
func (e *Event) FollowsFinalResponse() bool {
	if e.Request == nil {
		return false
	}
	final := e.Request.Final()
	if final == nil || final.Index >= e.Index {
		return false
	}
	isFork := e.Method == sip.INVITE && e.IsSuccess() && final.IsSuccess()
	return !isFork
}

// IsReliable reports whether the event is a provisional response that calls for PRACK.
func (e *Event) IsReliable() bool {
	return e.Status > 100 && e.Status < 200 && e.HasToken(sip.Require, "100rel")
}

// IsEmergency reports whether the event is a request for an emergency service or an emergency registration.
func (e *Event) IsEmergency() bool {
	if e.Call != nil {
		return e.Call.Emergency
	}
	if !e.IsRequest() {
		return e.Request.IsEmergency()
	}
	return e.marksEmergency
}

func marksEmergency(register *sip.Message) bool {
	contact := register.Address(sip.Contact)
	params, isMisplaced := contact.URI.Params, contact.Params.Has("sos") // outside the URI it is a fault, but says what is meant
	return isMisplaced || params.Has("sos") || params.Value("req-type") == "sos" || params.Value("reg-type") == "sos"
}

// Package is an event package.
type Package string

// The packages that have tables in annex A.
const (
	Reg            Package = "reg"
	Conference     Package = "conference"
	MessageSummary Package = "message-summary"
	Refer          Package = "refer"
)

var packageTypes = map[Package]string{
	Reg: "application/reginfo+xml", Conference: "application/conference-info+xml", MessageSummary: "application/simple-message-summary",
	Refer: "message/sipfrag",
}

// MediaType is the type of the package's notifications.
func (p Package) MediaType() string { return packageTypes[p] }

// packageOf goes by Event and then by Accept, so that a wrong Event is a fault of the right subscription.
func packageOf(m *sip.Message) Package {
	named := Package(m.Token(sip.Event))
	if named.MediaType() != "" {
		return named
	}
	for p, mediaType := range packageTypes {
		if m.Count(sip.Accept) == 1 && sip.SameToken(m.Get(sip.Accept), mediaType) {
			return p
		}
	}
	if named == "" && m.Method == sip.SUBSCRIBE && m.Version != "" {
		return Reg
	}
	return named
}

// Package returns the event package of a SUBSCRIBE or NOTIFY, or of a response to one.
func (e *Event) Package() Package {
	switch {
	case e.Method != sip.SUBSCRIBE && e.Method != sip.NOTIFY:
		return ""
	case e.Call.Method == sip.INVITE || e.Call.Package == "":
		if !e.IsRequest() {
			return packageOf(e.Request.Message)
		}
		return packageOf(e.Message)
	}
	return e.Call.Package
}
