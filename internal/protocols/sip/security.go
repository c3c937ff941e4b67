package sip

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

// Credentials is the value of an Authorization or WWW-Authenticate header, in SIP or HTTP.
type Credentials struct {
	text   string
	parsed *pairList // may be nil
}

// ParseCredentials reads the value of such a header.
func ParseCredentials(s string) Credentials { return Credentials{text: s} }

// Scheme is the word before the parameters.
func (c Credentials) Scheme() string {
	if at := indexSpace(c.text); at >= 0 {
		return c.text[:at]
	}
	return c.text
}

func (c Credentials) params() string { return c.text[len(c.Scheme()):] }

// Get returns the unquoted value of a parameter, and whether it is present.
func (c Credentials) Get(name string) (string, bool) {
	if c.parsed != nil {
		return c.parsed.get(name)
	}
	return find(c.params(), ',', name)
}

// Value is Get for a caller to whom absent and empty are the same.
func (c Credentials) Value(name string) string {
	value, _ := c.Get(name)
	return value
}

// IsAKA reports whether the algorithm is one of Digest AKA.
func (c Credentials) IsAKA() bool {
	return strings.HasPrefix(strings.ToUpper(c.Value("algorithm")), "AKA")
}

func (m *Message) credentialsHeader() Header {
	if m.IsRequest() {
		return Authorization
	}
	return WWWAuthenticate
}

func (m *Message) parseCredentials(h Header) Credentials {
	if m.Count(h) > 1 && m.Has(m.offerHeader()) {
		for _, line := range m.Lines(h) {
			if c := ParseCredentials(line); SameToken(c.Value("algorithm"), "AKAv1-MD5") {
				return c
			}
		}
	}
	return ParseCredentials(m.Get(h))
}

// Counterpart returns the line with this header that goes with other: of several
// challenges the one that credentials answer (RFC 8760 2.4), or the reverse.
func (m *Message) Counterpart(h Header, other Credentials) Credentials {
	best := m.Credentials(h)
	if m.Count(h) < 2 {
		return best
	}
	for _, line := range m.Lines(h) {
		if c := ParseCredentials(line); c.likeness(other) > best.likeness(other) {
			best = c
		}
	}
	return best
}

// likeness weighs what a challenge and its answer share, so that an answer with one wrong parameter still finds its challenge.
func (c Credentials) likeness(other Credentials) int {
	score := 0
	if c.Value("nonce") == other.Value("nonce") {
		score += 3
	}
	if SameToken(cmp.Or(c.Value("algorithm"), "MD5"), cmp.Or(other.Value("algorithm"), "MD5")) {
		score += 2
	}
	if c.Value("realm") == other.Value("realm") {
		score += 2
	}
	return score
}

// Mechanism is one ipsec-3gpp element of Security-Client, -Server or -Verify (TS 33.203 annex H).
type Mechanism struct {
	Alg, EAlg, Prot, Mod string
	SPIC, SPIS           uint32
	PortC, PortS         int
	// Complete is set if both SPIs and both ports are there and in range.
	Complete bool
	Q        float64
}

// parseMechanisms fills room, which is empty, as far as that goes.
func (m *Message) parseMechanisms(h Header, room []Mechanism) []Mechanism {
	all := slices.Grow(room, min(strings.Count(m.Get(h), ","), 16)+m.Count(h))
	for item := range m.Items(h) {
		if name, params := Split(item); equalFold(name, "ipsec-3gpp") {
			all = append(all, parseMechanism(params))
		}
	}
	slices.SortStableFunc(all, func(a, b Mechanism) int { return cmp.Compare(b.Q, a.Q) })
	return all
}

func (m *Message) offerHeader() Header {
	if m.IsRequest() {
		return SecurityClient
	}
	return SecurityServer
}

func parseMechanism(params Params) Mechanism {
	var m Mechanism
	var seen uint8
	number := func(value string, bit uint8, bits int) uint64 {
		n, ok := decimal(value)
		if !ok || n >= 1<<bits {
			return 0
		}
		seen |= bit
		return n
	}
	for name, value := range params.All() {
		switch lower(name) {
		case "alg":
			m.Alg = lower(value)
		case "ealg":
			m.EAlg = lower(value)
		case "prot":
			m.Prot = lower(value)
		case "mod":
			m.Mod = lower(value)
		case "spi-c":
			m.SPIC = uint32(number(value, 1, 32))
		case "spi-s":
			m.SPIS = uint32(number(value, 2, 32))
		case "port-c":
			m.PortC = int(number(value, 4, 16))
		case "port-s":
			m.PortS = int(number(value, 8, 16))
		case "q":
			m.Q, _ = strconv.ParseFloat(value, 64) // an unreadable q ranks last
		}
	}
	m.Complete = seen == 15
	return m
}
