package timeline

import (
	"hash/maphash"
	"net/netip"
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

// host is an address with the UEs that use it: one as a rule, or thousands behind a NAT or in a load generator.
type host struct {
	addr  netip.Addr
	ues   []*UE
	index *hostIndex // nil until there are two
}

// hostIndex has, for each thing that tells UEs apart, the latest to use it. A nil index ignores all changes.
type hostIndex struct {
	byPort     map[uint16]*UE
	byLeg      map[leg]*UE
	byName     map[string]*UE
	byInstance map[string]*UE
}

// leg is a UE's side of a call. A proxy keeps the Call-ID, so two UEs that call each other differ only by their tags.
// Every UE keeps its latest, so it is only a hash of the two; 64 bits are too many to clash by chance.
type leg uint64

var legSeed = maphash.MakeSeed()

func legOf(callID, tag string) leg { return leg(maphash.Comparable(legSeed, [2]string{callID, tag})) }

func (h *host) add(u *UE) {
	h.ues, u.hosts = append(h.ues, u), append(u.hosts, h)
	if h.index == nil && len(h.ues) > 1 {
		h.index = &hostIndex{map[uint16]*UE{}, map[leg]*UE{}, map[string]*UE{}, map[string]*UE{}}
		h.index.add(h.ues[0])
	}
	h.index.add(u)
}

func (h *host) latest() *UE { return h.ues[len(h.ues)-1] }

func (x *hostIndex) add(u *UE) {
	if x != nil {
		addKeys(x.byPort, u, u.ports...)
		addKeys(x.byLeg, u, u.legs...)
		addKeys(x.byName, u, u.names...)
		addKeys(x.byInstance, u, u.instance)
	}
}

func (x *hostIndex) remove(u *UE) {
	if x != nil {
		removeKeys(x.byPort, u, u.ports...)
		removeKeys(x.byLeg, u, u.legs...)
		removeKeys(x.byName, u, u.names...)
		removeKeys(x.byInstance, u, u.instance)
	}
}

func addKeys[K comparable](index map[K]*UE, u *UE, keys ...K) {
	for _, key := range keys {
		index[key] = u
	}
}

func removeKeys[K comparable](index map[K]*UE, u *UE, keys ...K) {
	for _, key := range keys {
		if index[key] == u {
			delete(index, key)
		}
	}
}

// An index is one of the maps of a hostIndex.
type index[K comparable] func(*hostIndex) map[K]*UE

func ports(x *hostIndex) map[uint16]*UE     { return x.byPort }
func legs(x *hostIndex) map[leg]*UE         { return x.byLeg }
func names(x *hostIndex) map[string]*UE     { return x.byName }
func instances(x *hostIndex) map[string]*UE { return x.byInstance }

// withKey adds a new key to a list of the UE, whose oldest give way, and keeps the indexes of its addresses true.
func withKey[K comparable](u *UE, list []K, key K, most int, in index[K]) []K {
	over := max(len(list)+1-most, 0)
	for _, h := range u.hosts {
		if h.index != nil {
			removeKeys(in(h.index), u, list[:over]...)
			in(h.index)[key] = u
		}
	}
	return append(list[over:], key)
}

// lookUp asks the index or, where there is none, the one UE.
func lookUp[K comparable](h *host, key K, in index[K], has func(*UE, K) bool) *UE {
	if h.index != nil {
		return in(h.index)[key]
	}
	if has(h.ues[0], key) {
		return h.ues[0]
	}
	return nil
}

func (h *host) withPort(port int) *UE {
	return lookUp(h, uint16(max(port, 0)), ports, (*UE).hasPort)
}

func (h *host) withLeg(l leg) *UE {
	return lookUp(h, l, legs, (*UE).hasLeg)
}

func (h *host) withName(key string) *UE {
	return lookUp(h, key, names, (*UE).hasName)
}

func (h *host) withInstance(instance string) *UE {
	if instance == "" {
		return nil
	}
	return lookUp(h, instance, instances, func(u *UE, i string) bool { return u.instance == i })
}

func (u *UE) hasPort(port uint16) bool { return slices.Contains(u.ports, port) }
func (u *UE) hasLeg(l leg) bool        { return slices.Contains(u.legs, l) }
func (u *UE) hasName(key string) bool  { return slices.Contains(u.names, key) }

// What each sign of ownership weighs. A NAT may hand a port on, the lines of a gateway
// share one, and a forked INVITE reaches several UEs before they have tags.
const (
	byDialog   = 5
	byOwnPort  = 4
	byCall     = 1
	byIdentity = 2
)

// owner returns the UE with the most signs that a message is its own, or nil if none has any.
func (h *host) owner(s sighting) *UE {
	own, _ := s.ends()
	atPort := h.withPort(int(own.Port()))
	if h.index == nil && atPort != nil {
		return atPort
	}
	tagged, untagged, name := s.leg(), legOf(s.CallID, ""), s.ownName()
	var best *UE
	most := 0
	for _, u := range [...]*UE{h.withLeg(tagged), h.withName(name), h.withLeg(untagged), atPort} {
		if u == nil {
			continue
		}
		hasPort := u.hasPort(own.Port())
		if s.isLocal() && !hasPort {
			continue
		}
		inDialog := tagged != untagged && u.hasLeg(tagged)
		if weight := weigh(inDialog, byDialog) + weigh(hasPort, byOwnPort) + weigh(u.hasLeg(untagged), byCall) + weigh(u.hasName(name), byIdentity); weight > most {
			best, most = u, weight
		}
	}
	return best
}

func weigh(holds bool, weight int) int {
	if holds {
		return weight
	}
	return 0
}

// isNewcomer is for a message with no sign of any UE at its address. It is of a
// further one if it starts something, under a name and a listening port or inner address of its own.
func (h *host) isNewcomer(s sighting) bool {
	starts := s.IsRequest() && s.ToTag == "" && s.Method != sip.OPTIONS && s.Method != sip.CANCEL
	if !starts || !isName(s.ownName()) {
		return false
	}
	known := h.latest()
	// A UE that has shown no name may be the one that shows it now, on any port.
	isNew := func(port int) bool { return port > 0 && h.withPort(port) == nil && len(known.names) > 0 }
	if !s.fromUE {
		target := sip.ParseURI(s.URI)
		return isNew(target.Port) || known.hasNeighbourAt(target.Host)
	}
	hasOwnPort := isNew(s.TopVia().Port) && isNew(s.Address(sip.Contact).URI.Port)
	return hasOwnPort || known.hasNeighbourAt(s.TopVia().Host)
}

// hasNeighbourAt reports whether a host is another inner address behind the UE's NAT. Such phones may all listen on one port.
func (u *UE) hasNeighbourAt(host string) bool {
	inner, isAddress := sip.HostAddr(host)
	return isAddress && u.BehindNAT() && !u.hasAddress(inner)
}

// registrant returns the UE that sent a REGISTER, or nil for a new one.
func (h *host) registrant(s sighting) *UE {
	if u := h.withLeg(s.leg()); u != nil {
		return u
	}
	instance, hop := instanceOf(s.Message), sip.ParseHop(s.First(sip.Via))
	for _, name := range [...]string{s.Credentials(sip.Authorization).Value("username"), s.Address(sip.To).URI.Raw} {
		// One subscriber may have two devices.
		if u := h.withName(nameKey(name)); u != nil && !u.isOtherDevice(instance, s.Src.Port()) {
			return u
		}
	}
	if u := h.withInstance(instance); u != nil && u.IsOwnHost(hop.Host) {
		return u
	}
	for _, u := range [...]*UE{h.withPort(int(s.Src.Port())), h.withPort(hop.Port), h.latest()} {
		if u != nil && u.mayRegisterAs(s, instance, hop) {
			return u
		}
	}
	return nil
}

func (u *UE) isOtherDevice(instance string, port uint16) bool {
	return instance != "" && u.instance != "" && instance != u.instance && !u.hasPort(port)
}

// mayRegisterAs reports whether a REGISTER with an identity that the UE has not gone by is the UE's all the same.
func (u *UE) mayRegisterAs(s sighting, instance string, hop sip.Hop) bool {
	samePlace := u.hasPort(s.Src.Port()) && u.IsOwnHost(hop.Host)
	if s.Transport != udp && hop.Port > 0 && u.hasPort(uint16(hop.Port)) { // each connection has its own port
		samePlace = true
	}
	switch {
	case len(u.names) == 0:
		return !u.hasNeighbourAt(hop.Host)
	case !u.registered: // it was seen on its protected ports, or on a connection, under an identity of its implicit set
		changesPort := u.secured || s.Transport != udp
		isElsewhereOnHost := changesPort && u.IsOwnHost(hop.Host)
		return samePlace || isElsewhereOnHost
	case !samePlace:
		return false
	case u.instance != "":
		return u.instance == instance
	}
	// The lines of a gateway share a port, and stay registered side by side.
	return s.ESP != nil || s.Has(sip.SecurityVerify) || !u.standsRegistered
}

func instanceOf(m *sip.Message) string { return m.Address(sip.Contact).Params.Value("+sip.instance") }

// isName is false for the key of an identity that many go by.
func isName(key string) bool { return key != "" && !strings.Contains(key, "anonymous") }

// ends returns the UE's end of a message, and the network's.
func (s sighting) ends() (own, peer netip.AddrPort) {
	if s.fromUE {
		return s.Src, s.Dst
	}
	return s.Dst, s.Src
}

// isLocal reports whether the UE and the network share an address, as on loopback.
func (s sighting) isLocal() bool { return s.Src.Addr() == s.Dst.Addr() }

// isOwnTransaction reports whether the message is a request of the UE, or a response to one.
func (s sighting) isOwnTransaction() bool { return s.IsRequest() == s.fromUE }

func (s sighting) leg() leg {
	if s.Method == sip.REGISTER { // each may have a tag of its own
		return legOf(s.CallID, "")
	}
	return legOf(s.CallID, s.ownTag())
}

// ownTag returns the UE's tag in the dialog.
func (s sighting) ownTag() string {
	if s.isOwnTransaction() {
		return s.FromTag
	}
	return s.ToTag
}

// ownName returns the key of the identity that the message gives the UE.
func (s sighting) ownName() string {
	header := sip.To
	if s.isOwnTransaction() {
		header = sip.From
	} else if s.Has(sip.PCalledPartyID) { // To stays as dialled when a call is forwarded
		header = sip.PCalledPartyID
	}
	return nameKey(s.Address(header).URI.Raw)
}
