package timeline

import (
	"cmp"
	"slices"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/protocols/sip"
)

// sighting is a message with the side that sent it.
type sighting struct {
	*decode.SIP
	fromUE bool
}

// inOrder sorts by time or by frame, and may do so in place. Where they disagree, either the clocks or
// the file may be the one at fault, so it takes the order that makes more sense as SIP.
func inOrder(messages []sighting) []sighting {
	byFrame := messages
	slices.SortStableFunc(byFrame, func(a, b sighting) int { return cmp.Compare(a.Frame, b.Frame) })
	earlier := func(a, b sighting) int { return cmp.Compare(a.Time, b.Time) }
	if slices.IsSortedFunc(byFrame, earlier) {
		return byFrame
	}
	byTime := slices.Clone(byFrame)
	slices.SortStableFunc(byTime, earlier)
	if disorder(byFrame) < disorder(byTime) {
		return byFrame
	}
	return byTime
}

// disorder counts the messages that come before what they depend on.
func disorder(messages []sighting) int {
	n := 0
	for i, m := range messages {
		for _, later := range messages[i+1 : min(i+5, len(messages))] {
			if later.fromUE != m.fromUE && provokes(later, m, messages[max(i-8, 0):i]) {
				n++
			}
		}
	}
	return n
}

// provokes reports whether a is the request for b, or a response that b's sender was waiting for.
func provokes(a, b sighting, before []sighting) bool {
	if a.IsRequest() {
		return !b.IsRequest() && a.Branch == b.Branch && a.Method == b.Method && !slices.ContainsFunc(before, a.repeats)
	}
	if !b.IsRequest() || a.Status <= 100 || slices.ContainsFunc(before, a.repeats) {
		return false
	}
	if a.Method == sip.INVITE {
		return b.acknowledges(a)
	}
	waiting := func(r sighting) bool { return r.IsRequest() && r.Branch == a.Branch && r.Method == a.Method }
	return a.Branch != b.Branch && slices.ContainsFunc(before, waiting)
}

func (s sighting) acknowledges(response sighting) bool {
	if s.CallID != response.CallID || s.ToTag != response.ToTag {
		return false
	}
	if rack := strings.Fields(s.Get(sip.RAck)); len(rack) > 0 {
		return rack[0] == response.Get(sip.RSeq)
	}
	return s.Method == sip.ACK && s.CSeq == response.CSeq && response.Status >= 200
}

func (s sighting) repeats(old sighting) bool {
	return s.CSeq == old.CSeq && s.Status == old.Status && s.Branch == old.Branch && s.fromUE == old.fromUE &&
		s.Method == old.Method && s.CallID == old.CallID && s.ToTag == old.ToTag &&
		s.Time.Sub(old.Time) < 2*TransactionTimeout && s.Get(sip.RSeq) == old.Get(sip.RSeq)
}

func (t *Timeline) recent() []*Event { return t.Events[max(len(t.Events)-lookBack, 0):] }

// linkTransactions folds repeats and ties each response to its request.
func (t *Timeline) linkTransactions(messages []sighting) {
	t.Events = make([]*Event, 0, len(messages))
	for i := 0; i < len(messages); i++ {
		m := messages[i]
		if t.fold(m) {
			continue
		}
		e := &t.storage.events[i]
		e.SIP, e.FromUE = m.SIP, m.fromUE
		if !e.IsRequest() {
			if e.Request = t.requestOf(e); e.Request == nil {
				if pullRequestForward(messages[i:]) {
					*e = Event{}
					i--
					continue
				}
				if e.Method == sip.OPTIONS || e.Method == "" {
					continue
				}
				e.Request = t.addLostRequest(e)
			}
			if e.Absorbed = e.comesAfterTheEnd(); !e.Absorbed {
				e.Request.Responses = append(e.Request.Responses, e)
			} else if e.Request.Surplus == nil {
				e.Request.Surplus = e
			}
		}
		t.add(e)
	}
	t.spreadEmergencyMarks()
}

// comesAfterTheEnd reports whether a response of the network finds its transaction completed by another.
func (e *Event) comesAfterTheEnd() bool {
	first := e.Request.Final()
	switch {
	case e.FromUE || first == nil || !e.IsFinal() || e.Branch != first.Branch:
		return false
	case e.Method != sip.INVITE:
		return true
	case e.IsSuccess(): // each fork's answer reaches the UE (RFC 6026 7.2)
		return false
	}
	return first.IsSuccess() || first.ToTag == e.ToTag
}

func (t *Timeline) add(e *Event) {
	e.LastSent, e.lastSequence = e.Time, e.Sequence
	e.Index, e.marksEmergency = len(t.Events), e.Is(sip.REGISTER) && marksEmergency(e.Message)
	t.Events = append(t.Events, e)
}

func (t *Timeline) fold(m sighting) bool {
	for _, old := range slices.Backward(t.recent()) {
		if old.Lost || !m.repeats(sighting{old.SIP, old.FromUE}) {
			continue
		}
		old.addCopy(m.SIP)
		return true
	}
	return false
}

// pullRequestForward moves the request of the response at rest[0] before it,
// if it comes just after. It does so too for a retransmission whose first copy was lost.
func pullRequestForward(rest []sighting) bool {
	response := rest[0]
	for i, m := range rest[:min(len(rest), 8)] {
		if m.IsRequest() && m.fromUE != response.fromUE && m.Branch == response.Branch && m.Method == response.Method {
			copy(rest[1:], rest[:i])
			rest[0] = m
			return true
		}
	}
	return false
}

// requestOf takes the best match, so that a response with one wrong header still finds its request.
func (t *Timeline) requestOf(response *Event) *Event {
	var best *Event
	bestScore := 0
	for _, r := range slices.Backward(t.recent()) {
		if !r.IsRequest() || r.FromUE == response.FromUE || r.Method == sip.ACK {
			continue
		}
		branch, method := r.Branch == response.Branch, r.Method == response.Method
		sequence := r.CSeq == response.CSeq && r.CallID == response.CallID
		score := 0
		switch {
		case branch && method && sequence:
			return r
		case branch && method && r.Final() == nil:
			score = 3
		case sequence && method && !response.isOfAnotherFork(r):
			score = 2
		case branch && r.Final() == nil && response.FromUE && response.Method != sip.CANCEL && r.Method != sip.CANCEL:
			score = 1
		}
		if score > bestScore {
			best, bestScore = r, score
		}
	}
	return best
}

// isOfAnotherFork reports whether a response of the network is in another dialog than a request. Each fork has the same numbers.
func (e *Event) isOfAnotherFork(request *Event) bool {
	return !e.FromUE && request.ToTag != "" && e.ToTag != "" && request.ToTag != e.ToTag && request.Branch != e.Branch
}

func (t *Timeline) addLostRequest(response *Event) *Event {
	wire := response.Wire
	wire.Src, wire.Dst = wire.Dst, wire.Src
	request := &Event{SIP: &decode.SIP{Wire: wire, Message: response.Echo()}, FromUE: !response.FromUE, Lost: true}
	t.add(request)
	t.missed(decode.MissedRequest, string(response.Method), response.Stamp, response)
	return request
}
