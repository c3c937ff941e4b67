package rules

import (
	"imscheck/internal/protocols/sip"
)

var timeoutTable = table("A.4.6", "504 Server Time-out", everyResponse, always(restoration).As(labOnly))

var restoration = &rule{ID: "network.restoration", Field: "body", Fault: "does not ask for an initial registration in the name of the S-CSCF or P-CSCF", Check: func(c *message) outcome {
	if c.MayHide("application/3gpp-ims+xml") {
		return needs(needsReadableBody)
	}
	return want(c.AsksForRestoration(), "alternative-service of type restoration, asserted by a Service-Route or Path URI", c.Get(sip.PAssertedIdentity))
}}
