package decode

import (
	"encoding/hex"
	"slices"
	"strings"

	"imscheck/internal/esp"
	"imscheck/internal/esp/aka"
	"imscheck/internal/protocols/sip"
)

// keptUnpaired is how many REGISTER and 401 messages of a link wait for their
// other half. One address may have many UEs behind it.
const keptUnpaired = 4096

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
	other := l.takeOtherHalf(m)
	switch {
	case other != nil && m.IsRequest(): // the frames were out of order
		l.agree(m, other)
	case !m.IsRequest():
		l.agree(other, m)
	}
	if other == nil {
		l.unpaired = append(l.unpaired[max(len(l.unpaired)-keptUnpaired, 0):], unpaired{SIP: m})
		l.shard.newlyUnpaired = append(l.shard.newlyUnpaired, l)
	}
}

// unpaired is a REGISTER or 401 that waits for its other half. Most have it within their batch, and so need no copy.
type unpaired struct {
	*SIP
	isCopy bool
}

func (s *shard) copyNewlyUnpaired() {
	for _, l := range s.newlyUnpaired {
		for i := len(l.unpaired) - 1; i >= 0 && !l.unpaired[i].isCopy; i-- {
			l.unpaired[i] = unpaired{l.unpaired[i].Copy(), true}
		}
	}
	clear(s.newlyUnpaired)
	s.newlyUnpaired = s.newlyUnpaired[:0]
}

// takeOtherHalf removes and returns the other half of m's transaction.
func (l *link) takeOtherHalf(m *SIP) *SIP {
	i := slices.IndexFunc(l.unpaired, func(o unpaired) bool {
		return o.IsRequest() != m.IsRequest() && o.CSeq == m.CSeq && o.CallID == m.CallID
	})
	if i < 0 {
		return nil
	}
	other := l.unpaired[i].SIP
	l.unpaired = slices.Delete(l.unpaired, i, i+1)
	return other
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

// agree reports the agreement of a 401. The REGISTER is nil if the capture lacks it.
func (l *link) agree(register, challenge *SIP) {
	a := &esp.Agreement{Stamp: challenge.Stamp, UE: challenge.Dst.Addr(), Network: challenge.Src.Addr()}
	a.Challenge, a.HasChallenge = aka.ParseNonce(challenge.Credentials(sip.WWWAuthenticate).Value("nonce"))
	for _, m := range challenge.Mechanisms(sip.SecurityServer) {
		a.Suites = appendNew(a.Suites, esp.NewSuite(m.Alg, m.EAlg))
		a.NetworkSPIs = appendNew(appendNew(a.NetworkSPIs, m.SPIS), m.SPIC)
	}
	if register != nil {
		a.Identity = strings.Clone(register.Credentials(sip.Authorization).Value("username"))
		for _, m := range register.Mechanisms(sip.SecurityClient) {
			a.UESPIs = appendNew(appendNew(a.UESPIs, m.SPIS), m.SPIC)
		}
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
