package timeline

import (
	"net/netip"
	"slices"
	"time"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// This file tells the network's nodes from UEs where they write alike: a
// border controller sends a REGISTER on under its own Via and Contact.

const (
	// relayTime is how long a node takes at most to send a REGISTER on.
	relayTime = 2 * time.Second
	maxNodes  = 1 << 16
)

func wholeAddress(end netip.AddrPort) netip.AddrPort { return netip.AddrPortFrom(end.Addr(), 0) }

// isNode reports whether the end that would be the UE's is known to be the network's.
// A softphone may run on the host of its own P-CSCF, so there only a port can be known.
func (d *Directory) isNode(s sighting) bool {
	own, _ := s.ends()
	switch {
	case own.Addr() == d.named && !s.isLocal():
		return false
	case s.isLocal():
		return d.nodes[own]
	}
	return d.nodes[wholeAddress(own)] || d.nodes[own]
}

func (d *Directory) addNode(end netip.AddrPort) {
	if len(d.nodes) < maxNodes {
		d.nodes[end] = true
	}
}

func (d *Directory) notePeer(s sighting) {
	if peer := s.Dst.Addr(); s.fromUE && !s.isLocal() && !d.peers[peer] && len(d.peers) < maxNodes {
		d.peers[peer] = true
	}
}

// servesAUE reports whether a UE sends to the end that would be another's. A border controller passes on
// P-Access-Network-Info too, so in a trace with no registration only SAs outweigh that.
func (d *Directory) servesAUE(s sighting) bool {
	own, _ := s.ends()
	return d.peers[own.Addr()] && !s.isLocal() && s.ESP == nil && !s.Has(sip.SecurityVerify)
}

// isRelayed reports whether a REGISTER that looks like a UE's is a node's copy of one.
func (d *Directory) isRelayed(s sighting) bool {
	if d.isNode(s) {
		return true
	}
	if s.Has(sip.SecurityVerify) { // it ends at the P-CSCF
		return false
	}
	u := d.byName[nameKey(s.Address(sip.To).URI.Raw)]
	if u == nil || s.Src.Addr() == d.named {
		return false
	}
	if original := u.held.openRegister(s.Time); original == nil || !relays(s.SIP, original) {
		return false
	}
	if s.isLocal() || s.Src.Addr() == u.Addr {
		d.addNode(s.Src)
	} else {
		d.addNode(wholeAddress(s.Src))
	}
	return true
}

// relays reports whether a REGISTER passes on one for the same identity that is recent and still unanswered.
func relays(onward, original *decode.SIP) bool {
	goesElsewhere := onward.Src != original.Src && onward.Dst != original.Dst
	switch {
	case !goesElsewhere:
		return false
	case onward.Src.Addr() == original.Dst.Addr():
		return true
	case onward.Src.Addr() == original.Src.Addr() || onward.Dst.Addr() == original.Dst.Addr():
		return false
	case areOfTwoDevices(onward.Message, original.Message):
		return false
	}
	// The node has another address towards the core. A UE that registers twice offers SAs each time, or uses IPv4 and IPv6.
	return !onward.Has(sip.SecurityClient) && onward.Get(sip.Authorization) == original.Get(sip.Authorization) &&
		onward.Src.Addr().Is4() == original.Src.Addr().Is4()
}

// noteRegistrar takes the host that challenges or grants a UE's REGISTER for the network's.
func (d *Directory) noteRegistrar(u *UE, s sighting) {
	serves := s.IsSuccess() || s.Status == 401
	if s.fromUE || s.Method != sip.REGISTER || !serves || s.isLocal() || d.nodes[wholeAddress(s.Src)] {
		return
	}
	d.takeForNode(s.Src.Addr(), func(other *UE) bool { return other != u && other.Addr != d.named && other.onlyTalksToOtherHosts() })
}

// takeForNode gives an address to the network, and takes back the UEs there that were made by mistake.
func (d *Directory) takeForNode(addr netip.Addr, isMistake func(*UE) bool) {
	d.addNode(netip.AddrPortFrom(addr, 0))
	mistaken := map[*UE]bool{}
	for _, u := range d.uesAt(addr) {
		if isMistake(u) {
			mistaken[u] = true
			d.disown(u)
		}
	}
	if len(mistaken) > 0 {
		d.forget(func(u *UE) bool { return mistaken[u] })
	}
}

func (u *UE) onlyTalksToOtherHosts() bool {
	return !slices.ContainsFunc(u.held.all(), sighting.isLocal)
}

func (d *Directory) disown(u *UE) {
	if u.Number == d.count {
		d.count--
	}
	for _, s := range u.held.all() {
		d.disowned = append(d.disowned, s.SIP)
		d.keepStray(s.SIP) // its other end may be the UE
	}
	u.Discard()
}

// TakeDisowned returns the messages that were given to a UE which then proved to be a node, since it was last called.
func (d *Directory) TakeDisowned() []*decode.SIP {
	all := d.disowned
	d.disowned = nil
	return all
}

// actsAsNodeInCall reports whether the sender has written, earlier in the same call, what only the network writes.
func (d *Directory) actsAsNodeInCall(s sighting) bool {
	kept := d.strays[s.Src.Addr()]
	if kept == nil || s.Has(sip.SecurityVerify) {
		return false
	}
	return slices.ContainsFunc(kept.messages, func(m *decode.SIP) bool { return m.CallID == s.CallID && m.Src == s.Src && passedAProxy(m) })
}
