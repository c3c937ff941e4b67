package rules

import (
	"fmt"
	"slices"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

var referToHeldParty = exception("refer-to-held-party", ofCase, "REFER that hands over one of the UE's calls",
	always(handsOverCall).As(labOnly)).Replacing(replacesCallWithInvitee)

var handsOverCall = &rule{ID: "replaces.held-call", Field: "Refer-To", Fault: "does not refer, with Replaces, to a party that the UE has on hold", Cite: "TS 34.229-5 A.26",
	Check: func(c *message) outcome {
		isDue := func(s timeline.Session) bool {
			return s.Stands() && !s.IsConference() && s.Call != c.Call && !wasHandedOver(c, s)
		}
		c.ReliesOn(c.Timeline.Events[0].Time) // any earlier call may be the one
		due, named, target := c.Referral.Session(isDue), replacedSession(c), c.Referral.Target
		if withTarget := sessionWithTarget(c); withTarget != nil && isDue(*withTarget) {
			due = withTarget
		}
		switch {
		case len(c.ReferTo()) != 1:
			return ok // refer-to.one says so
		case due == nil:
			return needs("the held call in the capture")
		case named == nil && withReplaces.Holds(c):
			return ok // as do the rules on any Replaces
		case named != nil && isDue(*named):
			if due = named; goesBy(named, target) {
				return ok
			}
		}
		c.ReliesOn(due.Since)
		o := bad("a SIP URI for "+due.RemoteURI.Raw+" with "+replacesFor(due), target.Raw)
		if named == nil {
			return o.Saying("has no Replaces in Refer-To for the call that it hands over")
		}
		return o
	}}

func wasHandedOver(c *message, s timeline.Session) bool {
	return slices.ContainsFunc(c.Earlier, func(e *timeline.Event) bool {
		if !e.Is(sip.REFER) || !e.FromUE || e.FinalStatus() >= 300 {
			return false
		}
		replaces, _ := e.Referral.Target.Replaces()
		return replaces.CallID == s.CallID && s.IsWith(e.Referral.Target)
	})
}

// goesBy reports whether the far party of a session has the URI, or the number in it, among its identities.
func goesBy(s *timeline.Session, uri sip.URI) bool {
	number, _ := uri.Dialled()
	called, _ := s.RemoteURI.Dialled()
	convertsNumber := s.RemoteURI.Scheme == "tel" && called == number
	if s.IsWith(uri) || convertsNumber {
		return true
	}
	return slices.ContainsFunc(s.Call.Events, func(e *timeline.Event) bool {
		return !e.FromUE && slices.ContainsFunc(e.Addresses(sip.PAssertedIdentity), func(a sip.Address) bool { return sip.SameTarget(a.URI.Raw, uri.Raw) })
	})
}

var callsOnHold = exception("calls-on-hold", ofCase, "Request that the UE sends only with its calls on hold", always(holdsEveryCall).As(labOnly))

var holdsEveryCall = &rule{ID: "hold.first", Fault: "comes while the UE has a call that it has not put on hold", Check: func(c *message) outcome {
	seen := map[*timeline.Call]bool{}
	for _, e := range slices.Backward(recentEvents(c)) {
		describesOwnMedia := e.FromUE && e.SDP != nil
		mayEndOrHold := e.Is(sip.BYE) || e.Lost
		showsState := describesOwnMedia || mayEndOrHold
		isOfThisRun := e.Call != nil && e.Reg.First == c.Reg.First // a call does not outlive its registration
		if !isOfThisRun || seen[e.Call] || !showsState {
			continue
		}
		seen[e.Call] = true
		answer := slices.IndexFunc(e.Call.Events, func(m *timeline.Event) bool { return m.Method == sip.INVITE && m.IsSuccess() && m.Index < c.Index })
		if !mayEndOrHold && answer >= 0 && receivesSpeech(e.SDP) {
			c.ReliesOn(e.Time)
			return bad(fmt.Sprintf("an offer that holds the call that was answered in frame %d", e.Call.Events[answer].Frame), "none")
		}
	}
	return ok
}}
