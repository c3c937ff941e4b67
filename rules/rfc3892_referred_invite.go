package rules

import (
	"slices"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

var referredTable = table("RFC 3515 2.4.3", "INVITE that carries out a REFER", always(copiesReferredBy), always(copiesReplaces).As(advisory))

func carriesOutRefer(e *timeline.Event) bool { return e.Is(sip.INVITE) && e.Referral != nil }

var copiesReferredBy = &rule{ID: "invite.referred-by", Field: "Referred-By", Fault: "does not repeat the Referred-By of the REFER", Cite: "RFC 3892 2.2", Check: func(c *message) outcome {
	refer := c.Referral.Request
	if refer.Lost {
		return needs(needsRefer)
	}
	c.ReliesOn(refer.Time)
	asked, own := sip.ParseAddress(refer.ReferredBy()), sip.ParseAddress(c.ReferredBy())
	copied := own.URI.Equal(asked.URI) && asked.Params.Text.Within(own.Params.Text)
	o := want(copied || refer.ReferredBy() == "", refer.ReferredBy(), c.ReferredBy())
	if slices.Contains(c.Earlier, refer) { // the case is about this REFER, and not only about the call
		return o.Citing(ofCase + "; RFC 3892 2.2")
	}
	return o
}}

// A UA may decline to honour a header that a URI embeds.
var copiesReplaces = &rule{ID: "invite.replaces", Field: "Replaces", Fault: "does not have the Replaces that Refer-To embeds", Cite: "RFC 3261 19.1.5", Check: func(c *message) outcome {
	asked, _ := c.Referral.Target.Replaces()
	escaped, _ := c.Referral.Target.EmbeddedHeader("Replaces")
	own := append(c.Named("Replaces"), "")[0]
	return want(!asked.Lawful || sip.ParseReplaces(own) == asked, sip.Unescape(escaped), own)
}}
