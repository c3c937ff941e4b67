package rules

import (
	"fmt"
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

var failureTable = table("RFC 3261 8.2.6", "Any other response", everyResponse, when(status(420), listsUnsupported),
	when(status(481), keepsItsDialog).As(advisory))

var listsUnsupported = &rule{ID: "unsupported.tags", Field: "Unsupported", Fault: "does not list an option tag that its request requires", Cite: "RFC 3261 8.2.2.3",
	Check: func(c *message) outcome {
		refused, required := c.List(sip.Unsupported), c.Request.List(sip.Require)
		if c.Request.Lost || len(required) == 0 {
			return want(len(refused) > 0, "the option tags that the UE lacks", "")
		}
		isRefused := func(tag string) bool { return c.HasToken(sip.Unsupported, tag) }
		return want(slices.ContainsFunc(required, isRefused), strings.Join(required, " or "), c.Joined(sip.Unsupported))
	}}

// A UE may have released the dialog without a word, as when it loses its bearer, so this can only warn.
var keepsItsDialog = &rule{ID: "dialog.forgotten", Field: "Status-Line", Fault: "denies a dialog that the UE has set up and not ended", Cite: "RFC 3261 12.2.2, 15.1.2",
	Check: func(c *message) outcome {
		asked := c.Request
		if asked.Lost || !isInLiveDialog(asked) || hasBegunToEnd(c) {
			return ok
		}
		mayDropSubscription := asked.Method == sip.NOTIFY && asked.Package() != timeline.Reg // RFC 6665 4.1.3
		endsItsTransaction := asked.Method == sip.PRACK || asked.Method == sip.CANCEL
		return want(mayDropSubscription || endsItsTransaction, fmt.Sprintf("a response within the dialog of frame %d", asked.Frame), c.Label())
	}}

// isInLiveDialog is for a request of the network.
func isInLiveDialog(e *timeline.Event) bool {
	d := e.Dialog
	return d != nil && d.Confirmed && !d.Ended() && d.LocalTag == e.ToTag && d.RemoteTag == e.FromTag
}

// hasBegunToEnd reports whether the UE has left the dialog or the registration, in a request that may have crossed the network's.
func hasBegunToEnd(c *message) bool {
	ends := func(e *timeline.Event) bool {
		seconds, has := e.Number(sip.Expires)
		unsubscribes := e.Is(sip.SUBSCRIBE) && has && seconds == 0
		isEnding := e.Is(sip.BYE) || unsubscribes
		return e.FromUE && isEnding && e.Index < c.Index
	}
	hasRestarted := c.Reg.First != nil && c.Reg.First.Time > c.Request.Dialog.Since
	return c.Reg.Ended || hasRestarted || slices.ContainsFunc(c.Call.Events, ends)
}
