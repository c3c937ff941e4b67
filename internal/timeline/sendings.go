package timeline

import (
	"iter"

	"imscheck/internal/capture"
)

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
