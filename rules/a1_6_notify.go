package rules

import (
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

var notifyTable = table("A.1.6, A.5.3, A.6.2", "NOTIFY", networkRequest,
	always(notifyDialog, eventPackage, hasContact, hasSubscriptionState), when(hasBody, notifyBody))

var hasSubscriptionState = present("network.subscription-state", sip.SubscriptionState)

var notifyDialog = &rule{ID: "network.notify-dialog", Field: "To", Fault: "does not mirror the SUBSCRIBE", Check: func(c *message) outcome {
	d := c.Dialog
	if d == nil {
		return ok
	}
	return want(d.LocalTag == c.ToTag && d.LocalURI.SameIdentity(c.Address(sip.To).URI), "the From of the SUBSCRIBE, with its tag", c.Get(sip.To))
}}

// signOfState is a word that each notification of a package has.
var signOfState = map[timeline.Package]string{timeline.Reg: "reginfo", timeline.Conference: "conference-info", timeline.MessageSummary: "Messages-Waiting"}

var notifyBody = &rule{ID: "network.notify-body", Field: "Content-Type", Fault: "does not carry the state of its event package", Check: func(c *message) outcome {
	p := c.Package()
	if c.MayHide(p.MediaType()) {
		return needs(needsReadableBody)
	}
	return want(strings.Contains(c.Part(p.MediaType()), signOfState[p]), p.MediaType(), c.Get(sip.ContentType))
}}
