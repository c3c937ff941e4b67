package timeline

import (
	"net/netip"
	"slices"
	"strings"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/compact"
)

// UE is one device with what it has sent and received since the last commit.
type UE struct {
	Number                int
	Addr                  netip.Addr
	IMPI, IMPU, UserAgent string
	// SawESP is false for a trace taken above IPsec.
	SawESP bool
	// Last is the time of its latest message, bar keep-alives.
	Last capture.Time
	// Tried is how many messages it held when it last proved too early to commit them.
	Tried int
	// Expiry is when its registration runs out, as of the last time that it was judged.
	Expiry capture.Time
	// Away is the latest time that the device spent at another address.
	Away Absence
	// DefaultIdentity is that of the ordinary registration that stood when the UE registered for an emergency, if one did.
	DefaultIdentity string
	// SetAside counts messages of its address that were not kept until it proved to be a UE.
	SetAside int

	names        []string // every identity that it has gone by
	instance     string
	inner        netip.Addr // its own idea of its address, if NAT changes that
	ports        []uint16
	legs         []leg   // the latest, for telling UEs on one address apart
	hosts        []*host // its address, and any that a NAT gives it
	translations []translation
	clients      []netip.Addr
	carriers     []netip.Addr
	hasSIP       bool
	registered   bool // a REGISTER of it has been seen
	secured      bool // it offers or uses SAs
	// standsRegistered is set from its REGISTER until anything shows that it is not registered.
	standsRegistered        bool
	markedIMS, couldShowIMS bool
	lastList                string // the P-Associated-URI that names was last filled from

	// sibling is the UE's emergency connection or, for that, its ordinary one. They have one Number.
	sibling      *UE
	forEmergency bool
	hasStarted   bool         // it has sent a REGISTER or an INVITE
	earlier      []netip.Addr // that an emergency connection has had

	held      held
	exchanges []*decode.Exchange
	gaps      []*decode.Gap
	history   *compact.Packed // nil until the first commit
	directory *Directory
}

// remember adds an item to a short list, dropping the oldest.
func remember[T comparable](list []T, item T, most int) []T {
	if slices.Contains(list, item) {
		return list
	}
	return append(list[max(len(list)-most+1, 0):], item)
}

// IsOwnHost reports whether a host in a URI is an address of the UE.
func (u *UE) IsOwnHost(host string) bool {
	addr, ok := sip.HostAddr(host)
	return ok && u.hasAddress(addr)
}

func (u *UE) hasAddress(addr netip.Addr) bool {
	return addr == u.Addr || addr == u.inner || u.HadAddress(addr)
}

func (u *UE) sendsSIPFrom(addr netip.Addr) bool {
	return slices.ContainsFunc(u.hosts, func(h *host) bool { return h.addr == addr })
}

// BehindNAT reports whether the UE gives another address in Via than its packets come from.
func (u *UE) BehindNAT() bool { return u.inner.IsValid() }

// nameKey spells an identity so that an IMPI and the IMPU made from it are one.
func nameKey(s string) string {
	if uri := sip.ParseURI(s); uri.Scheme == "tel" || uri.IsSIP() {
		s = strings.TrimPrefix(uri.Identity(), "sip:")
	}
	return strings.ToLower(s)
}

// Answers reports whether the UE has this address, IMSI, IMPI or IMPU, on either of its connections.
func (u *UE) Answers(name string) bool {
	if u.goesBy(name) {
		return true
	}
	return u.sibling != nil && u.sibling.goesBy(name)
}

func (u *UE) goesBy(name string) bool {
	if addr, err := netip.ParseAddr(strings.Trim(name, "[]")); err == nil {
		return u.hasAddress(addr) || u.sendsSIPFrom(addr) || slices.Contains(u.clients, addr)
	}
	key := nameKey(name)
	return slices.ContainsFunc(u.names, func(n string) bool {
		return n == key || n == "tel:"+key || strings.HasPrefix(n, key+"@")
	})
}

// AwaitsKeys reports whether ESP of the UE is unopened, so that messages may still turn up.
func (u *UE) AwaitsKeys() bool {
	return slices.ContainsFunc(u.gaps, func(g *decode.Gap) bool { return g.Unopened != nil && g.Unopened.Packets > 0 })
}

// maxGaps keeps a badly damaged capture from filling memory. Further gaps widen the last.
const maxGaps = 1024

func (u *UE) addGap(g *decode.Gap) {
	if !u.owns(g) {
		return
	}
	u.SawESP = u.SawESP || g.Kind == decode.UnopenedESP || g.Kind == decode.MissingESP || g.Kind == decode.UnansweredSYN
	switch {
	case isUnrelatedTLS(g):
	case len(u.gaps) < maxGaps:
		u.gaps = append(u.gaps, g)
	default:
		wide := *u.gaps[maxGaps-1]
		wide.Before, wide.Unopened, wide.Kind, wide.Web, wide.Detail = g.Before, nil, decode.OverLimit, false, "gaps of one UE"
		u.gaps[maxGaps-1] = &wide
	}
}

// isUnrelatedTLS is true for a TLS connection that nothing shows to be for XCAP.
func isUnrelatedTLS(g *decode.Gap) bool { return g.Kind == decode.TLS && g.Detail == "" }

// allGaps adds the lone fragments of the tunnels that the UE's packets came
// through, since nothing tells whose they are.
func (u *UE) allGaps() []*decode.Gap {
	gaps := slices.Clip(u.gaps)
	for _, carrier := range u.carriers {
		if s := u.directory.strays[carrier]; s != nil {
			for _, g := range s.gaps {
				if g.Kind == decode.FirstFragment {
					gaps = append(gaps, g)
				}
			}
		}
	}
	return gaps
}

// Commit drops the messages of a timeline that has been judged, and keeps the state that they led to.
func (t *Timeline) Commit() {
	u := t.UE
	state := t.state
	state.calls = t.liveCalls()
	if slices.ContainsFunc(state.calls, hasSDP) { // it is kept as it is, in the texts of its messages
		t.KeepTexts()
	}
	u.keepState(state)
	t.Postpone()
	u.Discard()
	since := state.normal.Since
	for _, c := range state.calls {
		for _, d := range c.dialogs {
			since = min(since, d.Since)
		}
	}
	u.gaps = slices.DeleteFunc(t.Gaps, func(g *decode.Gap) bool { return g.Before.Time < since || g.Web })
}

// Postpone leaves the messages of a timeline with the UE, to be judged again with those that follow.
func (t *Timeline) Postpone() {
	u := t.UE
	u.Tried, u.Expiry = u.Held(), 0
	for _, b := range t.state.normal.Bindings {
		u.Expiry = max(u.Expiry, b.Grant.Time.Add(b.Period))
	}
}

// Discard drops the messages that wait to be judged.
func (u *UE) Discard() { u.held, u.exchanges, u.Tried = held{}, nil, 0 }

// Close drops the messages and the state of a UE that will not be judged again.
func (u *UE) Close() {
	u.Discard()
	u.history = nil
}
