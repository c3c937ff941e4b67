package rules

import (
	"fmt"

	"imscheck/internal/judge/profile"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/words"
	"imscheck/internal/timeline"
)

// backoffTable is for the requests that no case is about. 10.1 and 12.2 have the SUBSCRIBE for reg and the INVITE.
var backoffTable = table("RFC 3261 20.33, 21.5.4", "A request that was refused with Retry-After", always(backsOff).As(advisory))

// ignoresBackoff leaves out what a UE may send at any time.
func ignoresBackoff(e *timeline.Event) bool {
	return e.Backoff != nil && !e.IsEmergency() && e.Purpose != timeline.Deregister && e.Package() != timeline.Reg
}

var backsOff = &rule{ID: "retry-after.early", Field: "time", Fault: "came to the same P-CSCF before Retry-After had run out", Check: func(c *message) outcome {
	if c.Is(sip.REGISTER) && c.Profile.Supports[profile.IR92] && !ir92RetryAfter.Check(c).Holds() {
		return ok // that rule reports it, with its own clause
	}
	b := c.Backoff
	c.ReliesOnNothing() // nothing that the capture could have missed would make it later
	return bad(fmt.Sprintf("at least %s after the %d in frame %d", words.Seconds(b.Wait), b.Status, b.Refusal.Frame),
		"after "+words.Seconds(c.Time.Sub(b.Refusal.Time)))
}}
