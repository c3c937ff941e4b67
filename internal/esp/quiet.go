package esp

import (
	"slices"
	"time"

	"imscheck/internal/capture"
)

// This file keeps the SAs of a quiet UE small.

const (
	// restAfter is how long an SA keeps its expanded keys, which take half a kilobyte, without a packet.
	restAfter = time.Minute
	// restFrom is how many SAs a Table must have had for that to matter.
	restFrom = 8192
	// replacedLife is how long an SA that has been replaced is kept without a packet.
	replacedLife = 40 * time.Minute
)

// rest drops what wake can make again. An opener that checks no ICV may be one that all links share, and is left alone.
func (o *opener) rest() {
	if o != nil && o.checksICV() {
		o.block, o.aead, o.resting = nil, nil, true
	}
}

func (o *opener) wake() {
	if o.resting {
		*o = *newOpener(o.Transform)
	}
}

// ForgetReplaced drops the SAs that have long been silent and whose UE has since used two later
// agreements. One later agreement is not enough, since it may be that of an emergency registration.
func (l *Link) ForgetReplaced(now capture.Time) {
	const ofTwoAgreements = 8
	if len(l.ordered) <= ofTwoAgreements {
		return
	}
	latestTwo := map[string][2]capture.Time{} // by identity, the times of agreements that were used
	for _, s := range l.ordered {
		if identity := s.identity(); identity != "" && s.traffic().Seen() {
			if two, at := latestTwo[identity], s.named[0].Time; at != two[0] {
				latestTwo[identity] = [2]capture.Time{max(two[0], at), max(two[1], min(two[0], at))}
			}
		}
	}
	l.ordered = slices.DeleteFunc(l.ordered, func(s *sa) bool {
		two, known := latestTwo[s.identity()]
		isReplaced := known && s.named[0].Time < two[1]
		isDone := s.unopened == nil && now.Sub(s.seq.at.Time) > replacedLife
		if isReplaced && isDone {
			delete(l.sas, s.saKey)
		}
		return isReplaced && isDone
	})
}
