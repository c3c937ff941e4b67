package rules

import (
	"fmt"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
)

// order is what a UE must hold back while a REGISTER is under way.
var order = table(ofCase, "Requests while a REGISTER is under way",
	when(and(duringRegister, registerRequest), oneAtATime),
	when(and(duringRegister, not(registerRequest), newDialog), afterRegistration),
)

var duringRegister = is("while a REGISTER is under way", func(c *message) bool { return c.During != nil && !c.During.Lost })

var oneAtATime = &rule{ID: "register.overlap", Field: "time", Fault: "was sent while the REGISTER before had neither been answered nor timed out",
	Cite: "TS 24.229 5.1.1.2.1; RFC 3261 10.2", Check: func(c *message) outcome {
		before, final := c.During, c.During.Final()
		switch {
		case before.CallID == c.CallID && before.CSeq == c.CSeq: // the same request, over another transport
			return ok
		case !before.Address(sip.To).URI.SameIdentity(c.Address(sip.To).URI): // another registration
			return ok
		case before.Dst != c.Dst || before.Transport != c.Transport: // a transport error ends a transaction too
			return ok
		case c.Reply != timeline.Unprompted: // it has had the response
			return ok
		case final != nil && final.Index < c.Index:
			return ok
		case final != nil && !arrivesLater(c, before, final), final == nil && !showsNoResponse(c, before):
			return needs("a capture that shows when the REGISTER before was answered")
		}
		o := bad(fmt.Sprintf("a final response to frame %d first, or 32 s without one", before.Frame), "none before this request")
		if c.Purpose == timeline.Deregister { // a UE that is switched off cannot wait
			return o.OnlyWarn()
		}
		return o
	}}

// arrivesLater reports whether the UE cannot have had a final response when it sent the message.
// If the request was repeated, the response that the capture has may be a repeat too.
func arrivesLater(c *message, request, final *timeline.Event) bool {
	mayBeRepeat := request.Copies > c.Copies && !witness.IsWhole(c.Timeline, request.Time, final.Time)
	return final.Time.Sub(c.Time) > crossing && !mayBeRepeat
}

// showsNoResponse reports whether a REGISTER is proved to have got no response. Either the UE goes on repeating it, or
// the grant before it and the response to this message took the same numbered path, with nothing missed between.
func showsNoResponse(c *message, unanswered *timeline.Event) bool {
	if unanswered.LastSent.Sub(c.Time) > crossing && witness.Retransmissions(c.Timeline, unanswered) > 0 {
		return true
	}
	grant, next := unanswered.Reg.Accepted, c.Final()
	return grant != nil && next != nil && timeline.SharesNumberedPath(grant, next.SIP) && witness.IsWhole(c.Timeline, grant.Time, next.Time)
}

var afterRegistration = &rule{ID: "request.unregistered", Field: "time", Fault: "was sent before the network had accepted the registration",
	Cite: "TS 24.229 5.1.1.2.1, 5.1.1.3", Check: func(c *message) outcome {
		register, final := c.During, c.During.Final()
		switch {
		case register.Purpose != timeline.Initial || final == nil:
			return ok
		case final.Index > c.Index && !arrivesLater(c, register, final):
			return ok
		case c.Package() != timeline.Reg && !isShownUnregistered(c):
			return needs(needsRegistration)
		}
		return bad("after the 200 to the REGISTER", fmt.Sprintf("while the REGISTER in frame %d was under way", register.Frame))
	}}

// isShownUnregistered is false for a UE that may be starting again while an earlier registration stands.
func isShownUnregistered(c *message) bool {
	onTemporarySAs := c.ESP != nil && c.Reg.Temporary.Uses(c.ESP.SPI)
	return c.Reg.Ended || onTemporarySAs
}
