package timeline

import (
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

// Scheme is the security mechanism of a registration.
type Scheme uint8

// The schemes. UnknownScheme with no Candidates stands for AKA with a network that set up no SAs.
const (
	UnknownScheme Scheme = iota
	AKA
	GIBA
	Digest
)

// Candidates are the schemes that the capture leaves possible where it shows none, the likeliest first. Nil if it shows one.
type Candidates []Scheme

var (
	anyScheme    = Candidates{AKA, GIBA, Digest}
	gibaOrDigest = Candidates{GIBA, Digest}
	digestOrGIBA = Candidates{Digest, GIBA}
)

// MayUse reports whether the capture allows the message to be under the scheme.
func (e *Event) MayUse(s Scheme) bool { return e.Scheme == s || slices.Contains(e.Candidates, s) }

// LikelyScheme chooses the case that a message is filed under. It is no ground for a finding.
func (e *Event) LikelyScheme() Scheme { return e.Candidates.likeliestOr(e.Scheme) }

// LikelyScheme is that of the messages of the registration.
func (r *Registration) LikelyScheme() Scheme { return r.candidates.likeliestOr(r.Scheme) }

func (c Candidates) likeliestOr(shown Scheme) Scheme {
	if len(c) > 0 {
		return c[0]
	}
	return shown
}

func (r *Registration) mayUse(s Scheme) bool {
	return r.Scheme == s || slices.Contains(r.candidates, s)
}

// inheritScheme gives a message the scheme of its registration.
func (t *tracker) inheritScheme(e *Event) {
	r := e.Reg
	e.Scheme, e.Candidates = r.Scheme, r.candidates
	if r.First != nil || r.Scheme != UnknownScheme {
		return
	}
	// The capture lacks the start of the registration.
	if t.UE.SawESP || e.Has(sip.SecurityVerify) {
		e.Scheme, e.Candidates = AKA, nil
	} else if e.Scheme = t.schemeAtStart(); e.Scheme != UnknownScheme {
		e.Candidates = nil
	} else if e.Candidates == nil && !e.IsUnregisteredEmergency() { // that has none
		e.Candidates = anyScheme
	}
}

// schemeAtStart settles, by the UE's later requests, the scheme of a registration that began before the capture.
func (t *tracker) schemeAtStart() Scheme {
	if !t.soughtScheme {
		t.soughtScheme, t.startScheme = true, schemeInUse(t.Events)
	}
	return t.startScheme
}

// schemeInUse reads the UE's requests up to its first REGISTER, since that may start another registration.
func schemeInUse(events []*Event) Scheme {
	for _, e := range events[:min(len(events), lookBack)] {
		switch {
		case !e.FromUE || !e.IsRequest() || e.Lost:
		case e.ESP != nil, len(e.Mechanisms(sip.SecurityVerify)) > 0:
			return AKA
		case e.Method != sip.REGISTER:
		case e.Credentials(sip.Authorization).Value("response") != "":
			return schemeShownBy(e)
		default:
			return UnknownScheme
		}
	}
	return UnknownScheme
}

// schemeOf returns the scheme of the registration that a REGISTER opens, or is the first in the capture of.
func (t *tracker) schemeOf(e *Event) (Scheme, Candidates) {
	if e.Reply == Retry && e.Reg.status == 420 && e.FinalStatus() != 401 {
		return GIBA, nil // TS 24.229 5.1.1.2.6
	}
	if shown := schemeShownBy(e); shown != UnknownScheme {
		return shown, nil
	}
	if e.Lost {
		return t.schemeOfLost(e)
	}
	// Without credentials and without an offer of SAs it is for GIBA, or the first of SIP Digest (A.1.1, A14).
	if shown := t.schemeOfOtherTries(e); shown == GIBA || shown == Digest {
		return shown, nil
	}
	if IsTemporaryIdentity(e.Address(sip.From).URI) {
		return UnknownScheme, gibaOrDigest
	}
	return UnknownScheme, digestOrGIBA
}

// schemeShownBy goes by what a REGISTER asks for and by how the network answers.
func schemeShownBy(e *Event) Scheme {
	var challenge sip.Credentials
	if e.FinalStatus() == 401 {
		challenge = e.Final().Credentials(sip.WWWAuthenticate)
	}
	offers := len(e.Mechanisms(sip.SecurityClient)) > 0
	switch {
	case challenge.IsAKA(), e.ESP != nil, e.Credentials(sip.Authorization).IsAKA():
		return AKA
	case challenge.Scheme() != "" && !e.Final().Has(sip.SecurityServer) && !offers:
		return Digest
	case offers, e.HasToken(sip.ProxyRequire, "sec-agree"), e.FinalStatus() == 421, e.FinalStatus() == 494, challenge.Scheme() != "":
		return AKA
	case e.Has(sip.Authorization):
		return Digest
	case !e.Lost && e.isAcceptedByAddress():
		return GIBA
	}
	return UnknownScheme
}

// isAcceptedByAddress reports whether a REGISTER with no credentials was granted as
// GIBA grants it. A PBX, or an IMS that trusts the line, also asks for none.
func (e *Event) isAcceptedByAddress() bool {
	final := e.Final()
	switch {
	case final == nil || !final.IsSuccess():
		return false
	case IsTemporaryIdentity(e.Address(sip.From).URI):
		return true
	case e.Has(sip.PAccessNetworkInfo):
		return strings.HasPrefix(e.Token(sip.PAccessNetworkInfo), "3gpp")
	}
	return hasDerivedDomain(e)
}

// hasDerivedDomain reports whether the identity is at a home domain of TS 23.003 13.2.
func hasDerivedDomain(e *Event) bool {
	return strings.HasSuffix(strings.ToLower(e.Address(sip.From).URI.Host), ".3gppnetwork.org")
}

// schemeOfOtherTries goes by the UE's next REGISTER that shows a scheme, or else by the last that did.
func (t *tracker) schemeOfOtherTries(e *Event) Scheme {
	const most = 16
	tries := 0
	for next := range t.laterRegisters(e) {
		if shown := schemeShownBy(next); shown != UnknownScheme {
			return shown
		}
		if tries++; tries == most {
			break
		}
	}
	return e.Reg.Scheme
}

// schemeOfLost goes by the UE's other requests, for a REGISTER that the capture lacks.
func (t *tracker) schemeOfLost(e *Event) (Scheme, Candidates) {
	if e.FinalStatus() == 420 { // the network does not know sec-agree
		return AKA, nil
	}
	if shown := schemeInUse(t.Events[e.Index:]); shown != UnknownScheme {
		return shown, nil
	}
	if shown := t.schemeOfOtherTries(e); shown != UnknownScheme {
		return shown, nil
	}
	return UnknownScheme, anyScheme
}
