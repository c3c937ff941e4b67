package origin

import (
	"strings"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
)

// leg is a SIP transaction between two nodes that failed or had no answer, or a BYE or CANCEL.
type leg struct {
	// failure is the response, or the BYE or CANCEL. Either hop may be unseen.
	request, failure hop
	method           sip.Method
	status           int
	// branch is that of the top Via, and upstream that of the next.
	branch, upstream string
	// server is what the sender of the response calls itself, and reason its Reason and Warning.
	server, reason string
	// atUE is set for the leg of a UE, which is the far end to the other party of its call.
	atUE           bool
	ties, subjects ties
}

func (l *leg) at() capture.Time { return max(l.request.Time, l.failure.Time) }
func (l *leg) keys() []tie      { return l.ties }
func (l *leg) isRelease() bool  { return l.status == 0 && l.failure.isSeen() }

// transaction identifies a request on one leg.
type transaction struct {
	branch string
	method sip.Method
}

func transactionOf(m *decode.SIP) transaction { return transaction{m.Branch, m.Method} }

type pendingRequest struct {
	*decode.SIP
	atUE, proceeding bool
}

// patience is how long the request is kept for its final response. A call may ring for minutes.
func (r *pendingRequest) patience() time.Duration {
	if r.proceeding {
		return 5 * time.Minute
	}
	return silence
}

// AddSIP takes in any message, and copies what it keeps. atUE says that a UE sent or received it.
func (c *Core) AddSIP(m *decode.SIP, atUE bool) {
	c.hasSIP = c.hasSIP || !atUE
	if m.Method == sip.OPTIONS || m.Method == sip.ACK {
		return
	}
	isRelease := m.Method == sip.BYE || m.Method == sip.CANCEL
	switch {
	case isRelease:
		if m.IsRequest() && c.hasSIP {
			c.file(newLeg(nil, m, atUE))
		}
	case atUE && m.Method == sip.REGISTER: // it is nobody else's far end
	case m.IsRequest():
		mayBeFarEnd := c.hasSIP && m.Method == sip.INVITE
		if !atUE || mayBeFarEnd {
			request := m.Copy()
			c.sipRequests.add(transactionOf(request), &pendingRequest{SIP: request, atUE: atUE})
		}
	default:
		c.addResponse(m, atUE)
	}
}

func (c *Core) addResponse(m *decode.SIP, atUE bool) {
	key := transactionOf(m)
	request, waits := c.sipRequests.byKey[key]
	if !m.IsFinal() {
		if waits {
			request.proceeding = true
		}
		return
	}
	delete(c.sipRequests.byKey, key)
	isChallenge := m.Status == 401 || m.Status == 407
	switch {
	case m.Status < 300 || isChallenge:
	case waits:
		c.file(newLeg(request.SIP, m, atUE))
	default:
		c.file(newLeg(nil, m, atUE))
	}
}

func (c *Core) fileUnanswered(r *pendingRequest) {
	if !r.proceeding {
		c.legs.add(newLeg(r.SIP, nil, r.atUE))
	}
}

// file keeps a leg, unless it is a retransmission or another tap's copy.
func (c *Core) file(l *leg) {
	const longestRetransmission = 64 * time.Second
	for _, old := range c.legs.between(l.callID(), l.at().Add(-longestRetransmission), l.at()) {
		if old.repeats(l) {
			return
		}
	}
	c.legs.add(l)
}

func (l *leg) callID() tie {
	if len(l.ties) == 0 {
		return tie{}
	}
	return l.ties[0]
}

func (l *leg) repeats(other *leg) bool {
	return l.branch == other.branch && l.method == other.method && l.status == other.status && l.failure.src == other.failure.src
}

// newLeg copies what it needs of the messages, either of which may be nil.
func newLeg(request, failure *decode.SIP, atUE bool) *leg {
	l := &leg{atUE: atUE}
	for _, m := range []*decode.SIP{request, failure} {
		if m == nil {
			continue
		}
		l.method, l.branch = m.Method, strings.Clone(m.Branch)
		if vias := m.List(sip.Via); len(vias) > 1 {
			_, params := sip.Split(vias[1])
			l.upstream = strings.Clone(params.Value("branch"))
		}
		l.ties.addLegTies(m.Message)
		l.subjects.addSubjects(m.Message)
	}
	if request != nil {
		l.request = hopOf(&request.Wire, label(request))
	}
	if failure != nil {
		l.failure, l.status = hopOf(&failure.Wire, label(failure)), failure.Status
		l.server, l.reason = serverOf(failure), reasonOf(failure)
	}
	return l
}

func label(m *decode.SIP) string { return excerpt(m.Label()) }

// excerpt is a copy, so that it keeps no message in memory.
func excerpt(text string) string {
	const longest = 80
	text = check.Clean(text)
	return strings.Clone(strings.ToValidUTF8(text[:min(len(text), longest)], ""))
}

func serverOf(m *decode.SIP) string {
	if names := m.RareItems("Server"); len(names) > 0 {
		return excerpt(names[0])
	}
	return ""
}

// reasonOf is the text of a Warning or Reason, which a node at the border may strip.
func reasonOf(m *decode.SIP) string {
	if warnings := m.Warnings(); len(warnings) > 0 {
		return excerpt(warnings[0].Text)
	}
	if reasons := m.RareItems("Reason"); len(reasons) > 0 {
		return excerpt(reasons[0])
	}
	return ""
}
