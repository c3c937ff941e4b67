package timeline

import (
	"net/netip"
	"slices"

	"imscheck/internal/protocols/sip"
)

// This file tells a border controller from a UE where the trace has no registration to do it by.
// Such a node passes on the UE's P- headers, so what it sends looks like a UE's own.

// isOnlyPresumed reports whether nothing but headers that a node may pass on has made this a UE.
func (u *UE) isOnlyPresumed() bool {
	return !u.registered && !u.secured && !u.SawESP && u.Addr != u.directory.named
}

// unmaskRelay takes a host for a node if a message shows that it is one. That may be the sender, the
// receiver or, where the clock of a tap in the core is ahead, the host that has already sent it on.
func (d *Directory) unmaskRelay(s sighting) {
	if s.isLocal() {
		return
	}
	if s.Method == sip.REGISTER {
		d.unmaskRegistrant(s)
		return
	}
	presumed := d.presumedAt(s.Src.Addr())
	switch {
	case s.IsRequest() && d.presumedAt(s.Dst.Addr()) != nil && s.isForAProxy():
		d.takeForNodeOf(s, s.Dst.Addr(), (*UE).isOnlyPresumed)
	case presumed != nil && s.showsANode(presumed):
		d.takeForNode(s.Src.Addr(), (*UE).isOnlyPresumed)
	default:
		d.unmaskRepeater(s, presumed)
	}
}

func (d *Directory) presumedAt(addr netip.Addr) *UE {
	if ues := d.uesAt(addr); len(ues) > 0 && ues[0].isOnlyPresumed() {
		return ues[0]
	}
	return nil
}

// takeForNodeOf is for a node that was taken for a UE before the sender of a message, which it serves, was seen.
func (d *Directory) takeForNodeOf(s sighting, node netip.Addr, isMistake func(*UE) bool) {
	delete(d.peers, s.Src.Addr())
	d.takeForNode(node, isMistake)
}

func (s sighting) isProtected() bool { return s.ESP != nil || s.Has(sip.SecurityVerify) }

// isForAProxy reports whether a UE's request takes its receiver for the P-CSCF.
func (s sighting) isForAProxy() bool {
	if !s.Has(sip.Route) {
		return s.Has(sip.SecurityVerify) && isFromDevice(s.SIP)
	}
	first, _ := sip.HostAddr(s.Address(sip.Route).URI.Host)
	namesReceiver := first == s.Dst.Addr() || s.Has(sip.SecurityVerify)
	return namesReceiver && isFromDevice(s.SIP)
}

// showsANode reports whether a presumed UE sends what only the network does. A gateway or a server may be called
// just as a phone is, but from one that has spoken as a UE a header of the network's is only a fault.
func (s sighting) showsANode(sender *UE) bool {
	if s.isProtected() {
		return false
	}
	if s.IsRequest() && s.ToTag == "" && isToDevice(s.SIP) {
		return true
	}
	return speaksForNetwork(s.SIP) && !sender.hasSpokenAsUE()
}

func (u *UE) hasSpokenAsUE() bool {
	const latest = 32
	isJudged := u.history != nil
	return isJudged || u.held.count > latest || slices.ContainsFunc(u.held.all(), func(s sighting) bool { return s.fromUE && isFromDevice(s.SIP) })
}

// unmaskRepeater looks for the same message on another leg, and takes the sender that is farther from the UE for a node.
// The presumed UE at its source may be nil.
func (d *Directory) unmaskRepeater(s sighting, presumed *UE) {
	isPresumed := presumed != nil
	isKnown := !isPresumed && d.hosts[s.Src.Addr()] != nil
	isSurelyUE := isKnown || s.Src.Addr() == d.named || s.isProtected()
	if isSurelyUE && s.Time.Sub(d.sent.lastPresumed) > relayTime {
		return
	}
	mayBeUE := isPresumed || isKnown || isFromDevice(s.SIP)
	if !mayBeUE || s.isHopByHop() || d.isNode(s) {
		return
	}
	for earlier := range d.sentLike(s) {
		switch {
		case isSurelyUE || s.comesBefore(earlier.sighting):
			if earlier.sender.isOnlyPresumed() && earlier.passesOn(s, earlier) {
				d.takeForNodeOf(s, earlier.Src.Addr(), (*UE).isOnlyPresumed)
				return
			}
		case s.passesOn(earlier.sighting, earlier):
			node := s.Src.Addr()
			if isPresumed && (sending{s, presumed}).answersALaterHop(earlier) {
				node = earlier.Src.Addr()
			}
			d.takeForNodeOf(s, node, (*UE).isOnlyPresumed)
			return
		}
	}
}

// isHopByHop is true for the responses that no node passes on.
func (s sighting) isHopByHop() bool {
	answersCancel := s.Method == sip.CANCEL && !s.IsRequest()
	return s.Status == 100 || answersCancel
}

// unmaskRegistrant is for the first REGISTER of an address. Between two taps, a node's copy may come before its original or after the response.
func (d *Directory) unmaskRegistrant(s sighting) {
	if !s.IsRequest() || d.hosts[s.Src.Addr()] != nil {
		return
	}
	other := d.byName[s.ownName()]
	if other == nil || !isFromDevice(s.SIP) {
		return
	}
	for earlier := range d.sentLike(s) {
		switch {
		case earlier.sender != other || earlier.Dst.Addr() == s.Dst.Addr() || areOfTwoDevices(s.Message, earlier.Message):
		case s.comesBefore(earlier.sighting) && !other.secured && other.Addr != d.named:
			d.takeForNodeOf(s, other.Addr, func(u *UE) bool { return !u.secured })
			return
		case earlier.comesBefore(s) && !s.Has(sip.SecurityClient):
			d.addNode(wholeAddress(s.Src))
			return
		}
	}
}
