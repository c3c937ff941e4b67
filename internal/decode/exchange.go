package decode

import (
	"slices"
	"strings"
	"time"

	"imscheck/internal/capture"
	"imscheck/internal/decode/tcp"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
)

// maxPipelined bounds the requests and responses of a connection that wait for their other half.
const maxPipelined = 256

// pairing matches the responses of a connection to its requests.
type pairing struct {
	seen      bool // the connection carries HTTP
	wanted    bool // and some of that is XCAP or bootstrapping
	gapped    bool // a gap has been found in it
	requests  []*HTTP
	responses []*HTTP // that came while their request was behind a hole
}

// IsXCAP tells a request for the simservs document from other HTTP, even with a faulty path.
func IsXCAP(m *web.Message) bool {
	target, kind := strings.ToLower(m.Target), strings.ToLower(m.Header.Get("Content-Type"))
	if strings.Contains(target, "simservs") || strings.Contains(kind, "simservs") {
		return true
	}
	return m.Method == web.MethodPut && strings.Contains(m.Body, "uri.etsi.org/ngn/params/xml/simservs")
}

// isBootstrapping knows the Ub interface by its use of Digest AKA, its host or its answer (TS 24.109 4).
func isBootstrapping(x *Exchange) bool {
	if sip.ParseCredentials(x.Request.Header.Get("Authorization")).IsAKA() || strings.HasPrefix(x.Request.Header.Get("Host"), "bsf.") {
		return true
	}
	if x.Response == nil {
		return false
	}
	return sip.ParseCredentials(x.Response.Header.Get("WWW-Authenticate")).IsAKA() || strings.Contains(x.Response.Body, "BootstrappingInfo")
}

func (f *framer) startHTTP() {
	c := f.connection
	m, err := web.ParseHead(string(f.buffer[:f.head]))
	if err != nil {
		wire := f.consume(f.head)
		c.link.overLimit(&wire, "header count", true)
		f.lost, f.afterHole = true, true
		return
	}
	c.http.seen, c.http.wanted = true, c.http.wanted || IsXCAP(m)
	if m.Status >= 200 && len(c.http.requests) == 0 {
		c.abandonBody()
	}
	toHEAD := m.Status != 0 && len(c.http.requests) > 0 && c.http.requests[0].Method == web.MethodHead
	f.http, f.body = m, web.NewBodyReader(m, toHEAD)
}

// abandonBody ends a request that asked leave to send its body and got a final response instead.
func (c *connection) abandonBody() {
	for side := range c.halves {
		f := &c.halves[side].framer
		if m := f.http; m != nil && m.Status == 0 && len(f.buffer) == f.head && m.Header.Get("Expect") != "" {
			c.link.shard.tcpBudget += f.held()
			c.http.request(c, &HTTP{f.consume(f.head), m})
		}
	}
}

func (f *framer) cutHTTP(closed bool) bool {
	m := f.http
	n := f.body.Read(m, f.buffer[f.head:], closed)
	if n < 0 {
		return false
	}
	c, message := f.connection, &HTTP{f.consume(f.head + n), m}
	switch {
	case m.Status == 0:
		c.http.request(c, message)
	case m.Status >= 200:
		c.http.response(c, message, f.afterHole)
		f.afterHole = false
	}
	return true
}

// slack allows for clocks that put a response just before its request.
const slack = 10 * time.Millisecond

func (p *pairing) request(c *connection, m *HTTP) {
	for len(p.responses) > 0 {
		response := p.responses[0]
		if p.responses = p.responses[1:]; response.Frame > m.Frame || response.Time.Add(slack) > m.Time {
			c.emit(m, response)
			return
		}
		c.missedRequest(response)
	}
	if p.requests = append(p.requests, m); len(p.requests) > maxPipelined {
		p.answer(c, nil)
	}
}

func (p *pairing) response(c *connection, m *HTTP, afterHole bool) {
	// After a hole, the responses to all but the latest request may be in it.
	for afterHole && len(p.requests) > 1 && p.requests[1].Frame < m.Frame {
		p.answer(c, nil)
	}
	precedes := func(request *HTTP) bool { return request.Frame < m.Frame || request.Time <= m.Time }
	mayBeNeeded := p.wanted || len(p.responses) == 0
	switch {
	case len(p.requests) > 0 && precedes(p.requests[0]):
		p.answer(c, m)
	case len(p.responses) < maxPipelined && mayBeNeeded:
		p.responses = append(p.responses, m)
	}
}

func (p *pairing) answer(c *connection, response *HTTP) {
	c.emit(p.requests[0], response)
	p.requests = slices.Delete(p.requests, 0, 1)
}

func (c *connection) emit(request, response *HTTP) {
	if x := (&Exchange{request, response}); IsXCAP(request.Message) || isBootstrapping(x) {
		l := c.link
		c.http.wanted, l.carriesXCAP = true, true
		l.shard.out.Exchanges = append(l.shard.out.Exchanges, x)
		for _, g := range l.webGaps {
			l.shard.gap(g)
		}
		l.webGaps = nil
	}
}

// heldWebGaps bounds the gaps that wait to see whether their server is one for XCAP.
const heldWebGaps = 8

// webGap keeps browsing from casting doubt on a UE. It goes by the server, since
// a client may open a connection for each request, and the gap may hide all of that.
func (c *connection) webGap(g *Gap) {
	l := c.link
	if g.Web, c.http.gapped = true, true; c.http.wanted || l.carriesXCAP {
		l.shard.gap(g)
	} else {
		l.webGaps = append(l.webGaps[max(len(l.webGaps)+1-heldWebGaps, 0):], g)
	}
}

func (c *connection) missedRequest(response *HTTP) {
	if response.Status != web.StatusRequestTimeout { // which a server may send on an idle connection
		c.webGap(&Gap{Kind: MissedRequest, Src: response.Dst.Addr(), Dst: response.Src.Addr(), After: response.Stamp, Before: response.Stamp, Detail: "HTTP"})
	}
}

func (p *pairing) checkTimers(c *connection, now capture.Time, final bool) {
	responding := c.halves[0].framer.http != nil || c.halves[1].framer.http != nil
	for len(p.requests) > 0 {
		isOverdue := !responding && now.Sub(p.requests[0].Time) > 3*tcp.Patience
		if !final && !isOverdue {
			break
		}
		p.answer(c, nil)
	}
	if final && len(p.responses) > 0 && !p.gapped {
		c.missedRequest(p.responses[0])
	}
}
