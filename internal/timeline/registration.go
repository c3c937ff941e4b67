package timeline

import (
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/identity"
	"imscheck/internal/protocols/sip"
)

// Registration is a snapshot: a change makes a new one. What the capture has not shown is nil.
type Registration struct {
	Scheme Scheme
	// Live is set while the UE is, or may well be, registered. Ended is set once it is known not to be.
	Live, Ended bool
	// Since is when the capture last confirmed this state. A gap after that puts it in doubt.
	Since capture.Time

	First, Previous *decode.SIP // REGISTER requests: the opening one, and the latest
	Answer          *decode.SIP // the latest that has a response to Challenge
	Challenge       *decode.SIP
	Accepted        *decode.SIP // the latest 200
	Notified        *decode.SIP // the latest NOTIFY with full state
	MinExpires      uint32

	// Temporary is agreed but not yet confirmed by a 200. Old is what Current replaced.
	Temporary, Current, Old *Agreement
	Bindings                []Binding

	candidates Candidates
	// withdrawn has the identities that a NOTIFY has de-registered since the latest 200.
	withdrawn []sip.URI

	purpose     Purpose
	reply       Reply
	opening     bool
	status      int // of the response to Previous
	challengeAt capture.Time
}

// IsLeaving reports whether the latest REGISTER asked to de-register.
func (r *Registration) IsLeaving() bool { return r.purpose == Deregister }

// Agreement is a pair of Security-Client and Security-Server headers.
type Agreement struct {
	Client, Server []sip.Mechanism // Client is empty if the capture lacks it
	Challenge      *decode.SIP
}

func (t *tracker) register(e *Event) *Registration {
	signs := t.signsOf(e)
	t.classify(signs)
	r := t.storage.registrations.Copy(e.Reg)
	afresh := e.UnseenChallenge && e.CallID != r.Previous.CallID
	if afresh || signs.followsLoss {
		t.missed(decode.MissedRequest, "REGISTER", r.Previous.Stamp, e)
	}
	if afresh {
		r.First, r.Bindings = nil, nil
	}
	if e.Opening {
		r.First, r.Bindings, r.Answer, r.Live = e.SIP, nil, nil, false
		if e.Reply == Unprompted {
			r.Challenge, r.Temporary, r.MinExpires, r.Since = nil, nil, 0, e.Time
		}
	}
	if e.Opening || r.learnsSchemeFrom(e) {
		e.Scheme, e.Candidates = t.schemeOf(e)
		r.Scheme, r.candidates = e.Scheme, e.Candidates
	}
	if e.followsUnseenChallenge() {
		r.Challenge, r.Temporary, r.Current = nil, nil, nil
		e.Reg = t.storage.registrations.Copy(r)
		t.missed(decode.MissedResponse, "401", e.Stamp, e)
	}
	if a := r.Temporary; a != nil && e.Reply == Answer && len(a.Client) == 0 {
		r.Temporary = &Agreement{Client: e.Mechanisms(sip.SecurityClient), Server: a.Server, Challenge: a.Challenge}
	}
	if i := r.binding(e); i >= 0 && e.Purpose != Query {
		r.Bindings = slices.Clone(r.Bindings)
		r.Bindings[i].Spent = true
	}
	if !e.Opening && !e.refusesChallenge() {
		r.Answer = e.SIP
	}
	r.Previous, r.purpose, r.reply, r.opening, r.status = e.SIP, e.Purpose, e.Reply, e.Opening, 0
	if e.Final() == nil && e.couldBeGranted() {
		// Suppose that it succeeded and the capture missed the 200: what that said is unknown.
		r.confirm(e)
		r.Accepted, r.Live = nil, e.Purpose != Deregister
	}
	return r
}

// learnsSchemeFrom reports whether a later REGISTER may show a scheme that the capture has not shown so far.
func (r *Registration) learnsSchemeFrom(e *Event) bool {
	if r.Scheme != UnknownScheme || e.Lost {
		return false
	}
	return r.First == nil || r.candidates != nil
}

func (e *Event) refusesChallenge() bool { return e.Reply == Reject || e.Reply == Resync }

// followsUnseenChallenge reports whether a REGISTER reacts to a 401 that the capture lacks.
func (e *Event) followsUnseenChallenge() bool {
	if e.UnseenChallenge {
		return true
	}
	reacts := e.Reply == Answer || e.refusesChallenge()
	return reacts && e.Reg.status != 401
}

// couldBeGranted reports whether a 200 to a REGISTER is to be expected, and would change the registration.
func (e *Event) couldBeGranted() bool {
	awaitsChallenge := e.Opening && !e.MayUse(GIBA)
	return !awaitsChallenge && e.Purpose != Query
}

// awaitsNewTry reports whether the latest response to a REGISTER calls for another.
func (r *Registration) awaitsNewTry() bool {
	return r.status == 401 || r.status == 420 || r.status == 423
}

// showsRegistration reports whether a request shows that the new try was made and granted: it
// uses the new SAs or, where there are none, is served although the UE was not registered.
func (t *tracker) showsRegistration(r *Registration, request *Event) bool {
	if request.During != nil { // the capture has the new try, later on
		return false
	}
	if p := request.ESP; p != nil {
		return r.Temporary.Uses(p.SPI) && !r.Current.Uses(p.SPI)
	}
	needsSAs := r.Scheme == AKA && r.status != 420
	if needsSAs || r.Live || request.IsEmergency() || request.FinalStatus()/100 != 2 {
		return false
	}
	return t.hasGap(r.Previous.Time, request.Time) || !SharesNumberedPath(r.Previous, request.SIP)
}

// presumeAccepted is for a new try that the capture lacks, together with its 200.
func (t *tracker) presumeAccepted(r Registration, sign *Event) *Registration {
	t.missed(decode.MissedRequest, "REGISTER", r.Previous.Stamp, sign)
	if r.status == 420 { // the network has no security agreement
		r.Scheme = GIBA
	}
	r.confirm(sign)
	r.Accepted, r.Live, r.status, r.opening = nil, true, 200, false
	return &r
}

// confirm puts the temporary SAs into use.
func (r *Registration) confirm(register *Event) {
	if r.Temporary != nil && !register.refusesChallenge() && !r.keepsSAs(register) {
		r.Current, r.Old = r.Temporary, r.Current
	}
	r.Temporary, r.Ended = nil, false
}

// keepsSAs is for C.x, which keeps the old SAs for a further identity. A UE that offers new ones gets those.
func (r *Registration) keepsSAs(register *Event) bool {
	return register.Purpose == Additional && r.Current != nil && !r.Temporary.carries(register)
}

// carries reports whether a message travelled on an SA of the agreement.
func (a *Agreement) carries(e *Event) bool { return e.ESP != nil && a.Uses(e.ESP.SPI) }

// Uses reports whether the network announced the SPI in this agreement.
func (a *Agreement) Uses(spi uint32) bool {
	announces := func(m sip.Mechanism) bool { return m.SPIS == spi || m.SPIC == spi }
	return a != nil && slices.ContainsFunc(a.Server, announces)
}

func (t *tracker) registerResponse(e *Event) *Registration {
	r, request := t.storage.registrations.Copy(e.Reg), e.Request
	if request.SIP != r.Previous && request.Frame != r.Previous.Frame {
		return e.Reg // a late answer to an earlier try
	}
	r.status = e.Status
	switch {
	case e.Status == 401:
		r.Challenge, r.challengeAt, r.Answer, r.Temporary = e.SIP, e.Time, nil, nil
		switch server := e.Mechanisms(sip.SecurityServer); {
		case r.Current == nil && request.mayStayOnItsSAs(server): // they were agreed before the capture
		case len(server) > 0:
			r.Temporary = &Agreement{Client: request.Mechanisms(sip.SecurityClient), Server: server, Challenge: e.SIP}
		case r.Scheme == AKA && r.Current == nil:
			r.Scheme = UnknownScheme
		}
	case e.Status == 423:
		r.MinExpires, _ = e.Number(sip.MinExpires)
	case e.IsSuccess() && request.Purpose != Query:
		t.accept(r, e)
	case !e.IsSuccess():
		r.Temporary, r.Live = nil, r.Live && request.Purpose != Initial
	}
	return r
}

// mayStayOnItsSAs reports whether a challenge leaves a REGISTER the SAs that it came on, as C.x does for a further identity.
func (e *Event) mayStayOnItsSAs(server []sip.Mechanism) bool {
	unknown := e.Lost && e.ESP != nil
	return unknown || e.Purpose == Additional || (&Agreement{Server: server}).carries(e)
}

func (t *tracker) accept(r *Registration, ok *Event) {
	request := ok.Request
	if request.Opening && r.Scheme == AKA {
		r.Scheme, r.Current = UnknownScheme, nil // accepted with no challenge, so there are no SAs
	}
	if r.Challenge != nil && !request.Lost && t.hasGap(r.Since, ok.Time) &&
		request.Credentials(sip.Authorization).Value("nonce") != r.Challenge.Credentials(sip.WWWAuthenticate).Value("nonce") {
		r.Challenge, r.Current = nil, nil // a whole authentication was missed
	}
	r.confirm(request)
	period, known := Granted(ok.Message, t.contactOf(request))
	bindings, i := slices.Clone(r.Bindings), r.binding(request)
	if i >= 0 {
		bindings = slices.Delete(bindings, i, i+1)
	}
	grantsNothing := known && period == 0
	if request.Purpose != Deregister && !grantsNothing {
		r.Accepted, r.withdrawn = ok.SIP, nil
		bindings = append(bindings, Binding{Identity: request.Address(sip.To).URI, Grant: ok.Stamp, Period: period, Spent: !known})
	} else if request.Get(sip.Contact) == "*" {
		bindings = nil
	}
	r.Bindings, r.Since = bindings[max(len(bindings)-maxBindings, 0):], ok.Time
	r.Live, r.Ended = len(bindings) > 0, len(bindings) == 0
}

const maxBindings = 32

// contactOf returns a message with the UE's Contact, also for a request that was lost.
func (t *tracker) contactOf(register *Event) *sip.Message {
	if before := register.Reg.Previous; register.Lost && before != nil {
		return before.Message
	}
	return register.Message
}

// IsTemporaryIdentity reports whether a URI has the form of one derived from an IMSI.
func IsTemporaryIdentity(u sip.URI) bool { return identity.LooksDerived(u.User, u.Host) }
