package rules

import (
	"fmt"
	"slices"
	"strings"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/words"
	"imscheck/internal/timeline"
)

var ir92RegisterContact = ir92("register-contact", "2.2.1", &rule{Field: "Contact", Fault: "lacks in its Contact what a VoLTE UE registers with", Check: func(c *message) outcome {
	contact, actual := contactOf(c), c.First(sip.Contact)
	o := first(want(contact.URI.User != "", "a user part", actual), want(isIMEIURN(contact.Params.Value("+sip.instance")), "an IMEI as +sip.instance", actual))
	if c.IsEmergency() {
		return o
	}
	return first(o, want(namesMMTel(contact.Params.Value(icsiTag)), mmtelTag, actual),
		want(contact.Params.Has("+g.3gpp.smsip"), "+g.3gpp.smsip", actual), want(contact.Params.Has("audio"), "audio", actual))
}})

var ir92ContactUser = ir92("contact-user", "2.2.1", &rule{Field: "Contact", Fault: "discloses an identity in the user part of its Contact", Check: func(c *message) outcome {
	contact := contactOf(c)
	private, _, _ := strings.Cut(c.Timeline.UE.IMPI, "@")
	identities := []string{private, c.Profile.IMSI, c.Address(sip.From).URI.User}
	if instance := contact.Params.Value("+sip.instance"); isIMEIURN(instance) {
		const digits = len("TTTTTTTTSSSSSS")
		identities = append(identities, strings.ReplaceAll(instance[len("<urn:gsma:imei:"):], "-", "")[:digits])
	}
	const shortest = 6 // a shorter one may be in a random name by chance
	discloses := func(identity string) bool {
		return len(identity) >= shortest && strings.Contains(contact.URI.User, strings.TrimPrefix(identity, "+"))
	}
	return want(!slices.ContainsFunc(identities, discloses), "a user part without the IMSI, the IMEI or a public identity", c.First(sip.Contact))
}})

// lastRegisterResponse returns the final response to the REGISTER before this one of the same registration, or nil.
func lastRegisterResponse(c *message) *timeline.Event {
	const most = 64
	for _, e := range slices.Backward(c.Timeline.Events[max(c.Index-most, 0):c.Index]) {
		if e.Method == sip.REGISTER && e.IsFinal() && e.IsEmergency() == c.IsEmergency() {
			return e
		}
	}
	return nil
}

var ir92RetryAfter = ir92("register-retry-after", "2.2.1", &rule{Field: "time", Fault: "came to the same P-CSCF before Retry-After had run out", Check: func(c *message) outcome {
	refusal := lastRegisterResponse(c)
	if refusal == nil {
		return ok
	}
	wait, elapsed := refusal.RetryAfter(), c.Time.Sub(refusal.Time)
	applies := refusal.Status >= 400 && refusal.Request.Purpose == timeline.Initial && refusal.Src.Addr() == c.Dst.Addr()
	return want(!applies || elapsed >= wait, fmt.Sprintf("at least %s after frame %d", words.Seconds(wait), refusal.Frame), "after "+words.Seconds(elapsed))
}})

// sendsElsewhere reports whether a response tells a registered UE to leave its P-CSCF.
func sendsElsewhere(refusal *timeline.Event) bool {
	if refusal == nil || refusal.Request.Purpose != timeline.Refresh {
		return false
	}
	unavailable := refusal.Status == 503 && !refusal.Has(sip.RetryAfter)
	return refusal.Status == 305 || unavailable
}

var ir92StartsAgain = ir92("register-elsewhere", "2.2.1", &rule{Fault: "does not start a new registration through another P-CSCF", Check: func(c *message) outcome {
	refusal := lastRegisterResponse(c)
	if !sendsElsewhere(refusal) || c.Purpose == timeline.Deregister {
		return ok
	}
	expected := fmt.Sprintf("an initial REGISTER to another P-CSCF, after the %s in frame %d", refusal.Label(), refusal.Frame)
	// After a 503 a UE with no other P-CSCF sets up its PDN connection anew, which a capture need not show.
	mayReturn := refusal.Status == 503
	return first(want(c.Opening, expected, "a re-registration"), want(mayReturn || refusal.Src.Addr() != c.Dst.Addr(), expected, "one to "+c.Dst.Addr().String()))
}})
