package timeline

import (
	"iter"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/sip"
)

// recentSendings has the latest messages that any UE sent. A copy follows its original within milliseconds.
type recentSendings struct {
	ring [128]recentSending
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

// recentSending is parsed only when another message is like it.
type recentSending struct {
	sending // its SIP is nil until then
	heldMessage
	serial int
	method sip.Method
	status int
}

// noteSending is for the message that has just been given to its sender.
func (d *Directory) noteSending(u *UE, s sighting) {
	r, text := &d.sent, u.held.unpacked[len(u.held.unpacked)-1].source
	r.ring[r.next] = recentSending{sending{sender: u}, heldMessage{s.Wire, text, true}, d.given, s.Method, s.Status}
	if r.next = (r.next + 1) % len(r.ring); u.isOnlyPresumed() {
		r.lastPresumed = s.Time
	}
}

// sentLike returns the recent sendings of the same method and status, and close in time, that came from another address.
func (d *Directory) sentLike(s sighting) iter.Seq[sending] {
	return func(yield func(sending) bool) {
		for i := range d.sent.ring {
			old := &d.sent.ring[i]
			if old.status != s.Status || old.method != s.Method || !d.pageStillHas(old.serial) {
				continue
			}
			isClose := s.Time.Sub(old.wire.Time).Abs() <= relayTime
			if !isClose || old.wire.Src.Addr() == s.Src.Addr() || old.sender.hosts == nil {
				continue
			}
			if old.SIP == nil {
				old.sighting = old.parse()
			}
			if !yield(old.sending) {
				return
			}
		}
	}
}
