package timeline

import (
	"iter"
	"net/netip"
	"slices"
	"strings"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/sip"
)

// This file tells a border controller from a UE where the trace has no registration to do it by.
// Such a node passes on the UE's P- headers, so what it sends looks like a UE's own.

// recentSendings has the latest messages that any UE sent. A copy follows its original within milliseconds.
type recentSendings struct {
	ring [128]sending
	next int
	// lastPresumed is the time of the latest whose sender may yet prove to be a node.
	lastPresumed capture.Time
}

// lastFew is how many of a UE's messages are searched for the rest of a transaction.
const lastFew = 8

type sending struct {
	sighting
	sender *UE
}

func (r *recentSendings) add(u *UE, s sighting) {
	r.ring[r.next], r.next = sending{s, u}, (r.next+1)%len(r.ring)
	if u.isOnlyPresumed() {
		r.lastPresumed = s.Time
	}
}

// like returns those of the same method and status, and close in time, that came from another address.
func (r *recentSendings) like(s sighting) iter.Seq[sending] {
	return func(yield func(sending) bool) {
		for _, old := range &r.ring {
			if old.SIP == nil || old.Status != s.Status || old.Method != s.Method || old.Src.Addr() == s.Src.Addr() {
				continue
			}
			isClose := s.Time.Sub(old.Time).Abs() <= relayTime
			if isClose && old.sender.hosts != nil && !yield(old) {
				return
			}
		}
	}
}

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
	for earlier := range d.sent.like(s) {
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

// answersALaterHop reports whether a response is to a request that had come further than that of another, presumed, UE.
func (s sending) answersALaterHop(other sending) bool {
	own, has := s.request()
	others, otherHas := other.request()
	return has && otherHas && other.sender.isOnlyPresumed() && others.hasMoreHopsLeft(own)
}

// request returns the one that a response answers, if its sender has just received it.
func (s sending) request() (sighting, bool) {
	for _, m := range s.sender.held.latest(lastFew) {
		if !m.fromUE && m.IsRequest() && m.Branch == s.Branch {
			return m, true
		}
	}
	return sighting{}, false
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
	for earlier := range d.sent.like(s) {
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

// comesBefore reports whether a message is nearer to the UE than another sighting of it, whatever their times.
func (s sighting) comesBefore(other sighting) bool {
	switch {
	case s.Src.Addr() == other.Dst.Addr():
		return false
	case s.Dst.Addr() == other.Src.Addr() || s.hasMoreHopsLeft(other):
		return true
	}
	return s.Body != "" && s.hasOriginOf(other) && namesAnAddressOf(originLine(s.Body), s)
}

// passesOn reports whether a message carries another one hop further. A node may write its own Call-ID,
// tags and identity, and the devices that a call forks to share some of those, so no one sign is enough.
// first is whichever of the two the capture has first.
func (s sighting) passesOn(original sighting, first sending) bool {
	if s.Dst.Addr() == original.Dst.Addr() || s.hasMoreHopsLeft(original) {
		return false
	}
	if s.hasOriginOf(original) && namesAnAddressOf(originLine(s.Body), original) {
		return true
	}
	isSameParty := isName(s.ownName()) && s.ownName() == original.ownName()
	if tag := s.ownTag(); tag != "" && tag == original.ownTag() {
		return isSameParty || s.CallID == original.CallID
	}
	isSameDevice := s.sharesHeader(original, sip.PAccessNetworkInfo) || s.sharesHeader(original, sip.PPreferredIdentity)
	if !isSameParty || !isSameDevice {
		return false
	}
	return !areOfTwoDevices(s.Message, original.Message) && !s.answersAForkOf(original) && !first.wasRefused()
}

func areOfTwoDevices(a, b *sip.Message) bool {
	one, other := instanceOf(a), instanceOf(b)
	return one != "" && other != "" && one != other
}

// answersAForkOf reports whether two responses are to one request that proxies took to two places.
func (s sighting) answersAForkOf(other sighting) bool {
	if s.IsRequest() || oneHop(s.SIP) || oneHop(other.SIP) {
		return false
	}
	own, others := s.List(sip.Via), other.List(sip.Via)
	return len(own) > 0 && slices.Contains(others, own[len(own)-1])
}

// wasRefused reports whether a request has failed, so that one like it may be the UE's next try, from another address.
func (s sending) wasRefused() bool {
	return s.IsRequest() && slices.ContainsFunc(s.sender.held.latest(lastFew), func(m sighting) bool { return m.Status >= 300 && m.Branch == s.Branch })
}

func (s sighting) hasOriginOf(other sighting) bool {
	origin := originLine(s.Body)
	return origin != "" && origin == originLine(other.Body)
}

func (s sighting) hasMoreHopsLeft(original sighting) bool {
	own, _ := s.Number(sip.MaxForwards)
	before, has := original.Number(sip.MaxForwards)
	return has && own > before
}

func (s sighting) sharesHeader(other sighting, h sip.Header) bool {
	return s.Has(h) && s.Get(h) == other.Get(h)
}

// originLine returns the value of o= in an SDP body, or "".
func originLine(body string) string {
	_, rest, _ := strings.Cut(body, "\no=")
	line, _, _ := strings.Cut(rest, "\n")
	return strings.TrimSpace(line)
}

// namesAnAddressOf is false for an o= line that any phone of the model may write, as with 127.0.0.1.
func namesAnAddressOf(origin string, sender sighting) bool {
	return slices.Contains(strings.Fields(origin), sender.Src.Addr().String())
}
