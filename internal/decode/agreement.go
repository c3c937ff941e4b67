package decode

import (
	"encoding/hex"
	"slices"
	"strings"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/protocols/sip"
)

// watchRegistration tells package esp of each security agreement, and takes the keys that a 401 gives away.
func (l *link) watchRegistration(m *SIP) {
	switch {
	case m.IsRequest():
		expires, ok := m.Number(sip.Expires)
		l.deregistered = ok && expires == 0
		if !m.Has(sip.SecurityClient) {
			return
		}
	case m.Status == 401:
		l.takeKeys(m)
		if !m.Has(sip.SecurityServer) {
			return
		}
	default:
		if m.IsFinal() {
			l.takeOtherHalf(m)
		}
		return
	}
	other, found := l.takeOtherHalf(m)
	switch {
	case found && m.IsRequest(): // the frames were out of order
		l.agree(proposalOf(m), other.message)
	case found:
		l.agree(other.proposed(), m)
	case !m.IsRequest():
		l.agree(proposal{}, m)
	}
	if !found {
		l.keepUnpaired(m)
	}
}

// proposal is what a REGISTER brings to a security agreement.
type proposal struct {
	identity string
	spis     []uint32
}

func proposalOf(register *SIP) proposal {
	p := proposal{identity: strings.Clone(register.Credentials(sip.Authorization).Value("username"))}
	for _, m := range register.Mechanisms(sip.SecurityClient) {
		p.spis = appendNew(appendNew(p.spis, m.SPIS), m.SPIC)
	}
	return p
}

func (l *link) takeKeys(m *SIP) {
	for _, line := range append(m.Lines(sip.WWWAuthenticate), m.Lines(sip.ProxyAuthenticate)...) {
		c := sip.ParseCredentials(line)
		ck, _ := hex.DecodeString(c.Value("ck")) // the lengths are checked below
		ik, _ := hex.DecodeString(c.Value("ik"))
		if len(ck) == len(aka.Block{}) && len(ik) == len(aka.Block{}) {
			challenge, _ := aka.ParseNonce(c.Value("nonce"))
			l.shard.out.KeysIn401 = append(l.shard.out.KeysIn401, esp.Key{CK: aka.Block(ck), IK: aka.Block(ik), RAND: challenge.RAND})
		}
	}
}

// agree reports the agreement of a 401. The proposal is zero if the capture lacks the REGISTER.
func (l *link) agree(proposed proposal, challenge *SIP) {
	a := &esp.Agreement{Stamp: challenge.Stamp, UE: challenge.Dst.Addr(), Network: challenge.Src.Addr(), Identity: proposed.identity, UESPIs: proposed.spis}
	a.Challenge, a.HasChallenge = aka.ParseNonce(challenge.Credentials(sip.WWWAuthenticate).Value("nonce"))
	for _, m := range challenge.Mechanisms(sip.SecurityServer) {
		a.Suites = appendNew(a.Suites, esp.NewSuite(m.Alg, m.EAlg))
		a.NetworkSPIs = appendNew(appendNew(a.NetworkSPIs, m.SPIS), m.SPIC)
	}
	if len(a.Suites) > 0 {
		l.secured().Agree(a)
	}
}

// appendNew keeps a list free of repeats, and short whatever a header holds.
func appendNew[T comparable](list []T, item T) []T {
	if len(list) >= 32 || slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}
