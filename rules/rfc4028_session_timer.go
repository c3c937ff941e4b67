package rules

import (
	"cmp"
	"fmt"
	"strconv"
	"time"

	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/words"
	"imscheck/internal/timeline"
)

// We hold RFC 4028 only as implementations quote it. A row that none of them quotes only warns.
var sessionTimerTable = table("RFC 4028", "Session timer in an INVITE, an UPDATE or their responses",
	when(withInterval, lawfulInterval),
	when(withInterval, intervalMeetsMinSE),
	when(and(withInterval, isRequest), listsTimer).As(advisory),
	when(after422, repeatsMinSE),
	when(status(422), givesMinSE),
	when(and(withInterval, not(isRequest)), namesRefresher, keepsIntervalDown),
	when(and(withInterval, not(isRequest)), keepsRefresher, refresherIsAble, requiresTimer).As(advisory),
	when(refreshingSession, refreshBeforeExpiry),
	when(refreshingSession, refreshAtHalf, refreshHasInterval).As(advisory),
)

// hasToDoWithTimer picks the messages of the UE that the table is for.
func hasToDoWithTimer(e *timeline.Event) bool {
	if e.Method != sip.INVITE && e.Method != sip.UPDATE {
		return false
	}
	return e.IsRequest() || e.IsSuccess() || e.Status == 422
}

var (
	isRequest         = is("in a request", func(c *message) bool { return c.IsRequest() })
	withInterval      = is("with Session-Expires", func(c *message) bool { return c.Has(sip.SessionExpires) && c.Status < 300 })
	after422          = is("after a 422", func(c *message) bool { return c.IsRequest() && c.Cause != nil && c.Cause.FinalStatus() == 422 })
	refreshingSession = is("refreshing a session as its refresher", func(c *message) bool { return timerToRefresh(c) != nil })
)

func timerToRefresh(c *message) *timeline.SessionTimer {
	if !c.CanRefreshSession() {
		return nil
	}
	if timer := c.RunningTimer(); timer != nil && timer.Refresher == timeline.UERefreshes {
		return timer
	}
	return nil
}

const shortestInterval = 90

func intervalOf(m *sip.Message) uint32 {
	seconds, _ := m.Number(sip.SessionExpires)
	return seconds
}

func timerRule(id, fault, clause string, check func(*message) outcome) *rule {
	return &rule{ID: id, Field: "Session-Expires", Fault: fault, Cite: "RFC 4028 " + clause, Check: check}
}

var lawfulInterval = timerRule("session.interval", "has a session interval below the least that there can be", "4, 5", func(c *message) outcome {
	own := intervalOf(c.Message)
	// The answerer may not raise what the request has.
	if !c.IsRequest() && own > 0 && own == intervalOf(c.Request.Message) {
		return ok
	}
	return want(own >= shortestInterval, "90 or more", c.Get(sip.SessionExpires))
})

var intervalMeetsMinSE = timerRule("session.below-min-se", "has a shorter interval than Min-SE allows", "7.1, 9", func(c *message) outcome {
	request := cmp.Or(c.Request, &c.Event)
	least, _ := request.MinSE()
	own := intervalOf(c.Message)
	if !c.IsRequest() && own == intervalOf(request.Message) { // it may not raise that
		return ok
	}
	o := want(own >= least, fmt.Sprintf("%d or more", least), c.Get(sip.SessionExpires))
	if c.Is(sip.INVITE) && !c.InDialog {
		return o
	}
	return o.OnlyWarn()
})

var listsTimer = &rule{ID: "session.option-tag", Field: "Supported", Fault: "asks for a session timer without timer in Supported", Cite: "RFC 4028 7.1",
	Check: func(c *message) outcome { return want(c.KnowsTimers(), "timer", c.Joined(sip.Supported)) }}

// largestMinSE returns that of the 422 responses to the earlier tries of a request.
func largestMinSE(c *message) uint32 {
	var largest uint32
	for try := c.Cause; try != nil && try.IsRequest(); try = try.Cause {
		if try.FinalStatus() == 422 {
			seconds, _ := try.Final().MinSE()
			largest = max(largest, seconds)
		}
	}
	return largest
}

func wantMinSE(c *message, least uint32) outcome {
	own, has := c.MinSE()
	switch {
	case !has && least > 0:
		return bad(strconv.Itoa(int(least)), "")
	case own < least:
		return bad(strconv.Itoa(int(least)), strconv.Itoa(int(own)))
	}
	return ok
}

var repeatsMinSE = &rule{ID: "session.min-se", Field: "Min-SE", Fault: "does not carry the largest Min-SE of the 422 responses", Cite: "TS 24.229 5.1.2A.1.1; RFC 4028 7.4",
	Check: func(c *message) outcome { return wantMinSE(c, largestMinSE(c)) }}

var givesMinSE = &rule{ID: "session.refusal", Field: "Min-SE", Fault: "does not say which session interval the UE would take", Cite: "RFC 4028 6",
	Check: func(c *message) outcome {
		_, has := c.MinSE()
		return want(has, "a number of seconds", "")
	}}

var namesRefresher = timerRule("session.refresher", "does not say who refreshes the session", "9", func(c *message) outcome {
	refresher := c.RefresherParameter()
	return want(refresher == "uac" || refresher == "uas", "refresher=uac or refresher=uas", c.Get(sip.SessionExpires))
})

var keepsIntervalDown = timerRule("session.raised", "raises the session interval of the request", "9", func(c *message) outcome {
	if c.Request.Lost {
		return needs(needsRequest)
	}
	asked := max(intervalOf(c.Request.Message), shortestInterval)
	o := want(!c.Request.Has(sip.SessionExpires) || intervalOf(c.Message) <= asked, fmt.Sprintf("at most %d", asked), c.Get(sip.SessionExpires))
	if !c.Request.KnowsTimers() { // a 422 would be lost on this peer, so erratum 1687 would let the UE raise it
		return o.OnlyWarn()
	}
	return o
})

var keepsRefresher = timerRule("session.refresher-changed", "changes the refresher that the request chose", "9", func(c *message) outcome {
	chosen, own := c.Request.RefresherParameter(), c.RefresherParameter()
	return want(chosen == "" || own == "" || own == chosen, "refresher="+chosen, c.Get(sip.SessionExpires))
})

var refresherIsAble = timerRule("session.refresher-unable", "leaves the refreshes to a peer that has shown no session timer", "9", func(c *message) outcome {
	if c.Request.Lost {
		return needs(needsRequest)
	}
	able := c.Request.KnowsTimers() || c.Request.RefresherParameter() != "" || c.Request.InDialog
	return want(able || c.RefresherParameter() != "uac", "refresher=uas", c.Get(sip.SessionExpires))
})

// A hold restarts the timer too, but is not sent for that.
var refreshHasInterval = timerRule("session.refresh-interval", "refreshes the session without its interval", "7.4", func(c *message) outcome {
	return want(c.Has(sip.SessionExpires) || c.ChangesSession() || timerToRefresh(c).Unilateral, "the current session interval", "")
})

var requiresTimer = &rule{ID: "require.timer", Field: "Require", Fault: "leaves the refreshes to the other side without timer in Require", Cite: "RFC 4028 9",
	Check: func(c *message) outcome {
		return want(c.RefresherParameter() != "uac" || c.HasToken(sip.Require, "timer"), "timer", c.Joined(sip.Require))
	}}

var refreshBeforeExpiry = &rule{ID: "session.refresh-late", Field: "time", Fault: "came after the session had expired", Cite: "RFC 4028 7.2, 9", Check: func(c *message) outcome {
	timer := timerToRefresh(c)
	late := c.Time.Sub(timer.Expiry())
	if late <= c.Tolerance {
		return ok
	}
	c.ReliesOn(timer.Start.Time)
	o := bad(check.SessionLimit(timer), fmt.Sprintf("after %s, %s late", words.Seconds(c.Time.Sub(timer.Start.Time)), words.Seconds(late)))
	if timer.Unilateral { // outside the lab, it may have given the timer up
		return o.As(labOnly)
	}
	return o
}}

// A refresh at half the interval leaves time for a second try. One in the last quarter is far from that.
var refreshAtHalf = &rule{ID: "session.refresh-time", Field: "time", Fault: "came far from half the session interval", Cite: "RFC 4028 9, 10", Check: func(c *message) outcome {
	timer := timerToRefresh(c)
	c.ReliesOn(timer.Start.Time)
	elapsed := c.Time.Sub(timer.Start.Time)
	o := bad(fmt.Sprintf("about %s after frame %d", words.Seconds(timer.Interval/2), timer.Start.Frame), "after "+words.Seconds(elapsed.Round(time.Second)))
	switch {
	case elapsed > timer.Interval+c.Tolerance: // session.refresh-late has it
		return ok
	case elapsed > timer.Interval*3/4 && !timer.Unilateral:
		return o
	case elapsed < timer.Interval/4 && !c.ChangesSession(): // harmless, but not what a case describes
		return o.As(labOnly)
	}
	return ok
}}
