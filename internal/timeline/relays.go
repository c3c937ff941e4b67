package timeline

import (
	"iter"
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
)

// This file tells a border controller from a UE where the trace has no registration to do it by.
// Such a node passes on the UE's P- headers, so what it sends looks like a UE's own.

// recentSendings has the latest messages that any UE sent. A copy follows its original within milliseconds.
type recentSendings struct {
	ring [128]sending
	next int
}

type sending struct {
	sighting
	sender *UE
}

func (r *recentSendings) add(u *UE, s sighting) {
	r.ring[r.next], r.next = sending{s, u}, (r.next+1)%len(r.ring)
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

// unmaskRelay takes the sender of a message for a node if the message shows that it is one.
func (d *Directory) unmaskRelay(s sighting) {
	isProtected := s.ESP != nil || s.Has(sip.SecurityVerify)
	if isProtected || s.Method == sip.REGISTER || s.isLocal() || s.Src.Addr() == d.named || d.isNode(s) {
		return
	}
	atSource := d.uesAt(s.Src.Addr())
	if len(atSource) > 0 && !atSource[0].isOnlyPresumed() {
		return
	}
	callsAUE := len(atSource) > 0 && s.IsRequest() && isToDevice(s.SIP)
	if callsAUE || d.passesOnAUEsMessage(s) {
		d.takeForNode(s.Src.Addr(), (*UE).isOnlyPresumed)
	}
}

func (d *Directory) passesOnAUEsMessage(s sighting) bool {
	mayBeTakenForUE := d.hosts[s.Src.Addr()] != nil || isFromDevice(s.SIP)
	if !mayBeTakenForUE {
		return false
	}
	for original := range d.sent.like(s) {
		if s.passesOn(original.sighting) {
			return true
		}
	}
	return false
}

// passesOn reports whether a message carries another one hop further. A node may write its own Call-ID,
// tags and identity, and the devices that a call forks to share some of those, so no one sign is enough.
func (s sighting) passesOn(original sighting) bool {
	if s.Dst.Addr() == original.Dst.Addr() || s.hasMoreHopsLeft(original) {
		return false
	}
	if origin := originLine(s.Body); origin != "" && origin == originLine(original.Body) && namesAnAddressOf(origin, original) {
		return true
	}
	isSameParty := isName(s.ownName()) && s.ownName() == original.ownName()
	if tag := s.ownTag(); tag != "" && tag == original.ownTag() {
		return isSameParty || s.CallID == original.CallID
	}
	isSameDevice := s.sharesHeader(original, sip.PAccessNetworkInfo) || s.sharesHeader(original, sip.PPreferredIdentity)
	return isSameParty && isSameDevice
}

func (s sighting) hasMoreHopsLeft(original sighting) bool {
	own, _ := s.Number(sip.MaxForwards)
	before, _ := original.Number(sip.MaxForwards)
	return own > before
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
