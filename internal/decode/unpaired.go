package decode

import (
	"slices"
	"strings"
)

// keptUnpaired is how many REGISTER and 401 messages of a link wait for their
// other half. One address may have many UEs behind it.
const keptUnpaired = 4096

// unpaired is a REGISTER or 401 that waits for its other half.
type unpaired struct {
	callID     string
	cseq       uint32
	isRegister bool
	// isLent is set until the end of its batch. From then on a REGISTER has no message, but only its proposal.
	isLent   bool
	message  *SIP
	proposal proposal
}

func (u *unpaired) proposed() proposal {
	if u.isLent {
		return proposalOf(u.message)
	}
	return u.proposal
}

// outlastBatch copies what is needed of the message.
func (u *unpaired) outlastBatch() {
	if u.isRegister {
		u.proposal, u.message = proposalOf(u.message), nil
	} else {
		u.message = u.message.Copy()
	}
	u.callID, u.isLent = strings.Clone(u.callID), false
}

func (l *link) keepUnpaired(m *SIP) {
	half := unpaired{callID: m.CallID, cseq: m.CSeq, isRegister: m.IsRequest(), isLent: true, message: m}
	l.unpaired = append(l.unpaired[max(len(l.unpaired)-keptUnpaired, 0):], half)
	l.shard.newlyUnpaired = append(l.shard.newlyUnpaired, l)
}

// takeOtherHalf removes and returns the other half of m's transaction.
func (l *link) takeOtherHalf(m *SIP) (other unpaired, found bool) {
	i := slices.IndexFunc(l.unpaired, func(u unpaired) bool {
		return u.isRegister != m.IsRequest() && u.cseq == m.CSeq && u.callID == m.CallID
	})
	if i < 0 {
		return other, false
	}
	other = l.unpaired[i]
	l.unpaired = slices.Delete(l.unpaired, i, i+1)
	return other, true
}

// copyNewlyUnpaired comes at the end of a batch.
func (s *shard) copyNewlyUnpaired() {
	for _, l := range s.newlyUnpaired {
		for i := len(l.unpaired) - 1; i >= 0 && l.unpaired[i].isLent; i-- {
			l.unpaired[i].outlastBatch()
		}
	}
	clear(s.newlyUnpaired)
	s.newlyUnpaired = s.newlyUnpaired[:0]
}
