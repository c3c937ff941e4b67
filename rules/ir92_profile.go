package rules

import (
	"cmp"
	"slices"
	"strings"

	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

const ir92Cite = "GSMA IR.92 V13.0"

// voLTEProfile is what GSMA IR.92 V13.0 asks beyond the conformance specification. It applies
// under `supports: {ir92: true}`, and only warns. Each row cites its own clause.
var voLTEProfile = &check.Table{Cite: ir92Cite, Title: "The VoLTE profile, under supports.ir92", Rows: slices.Concat(
	when(and(isRegister, binding), ir92RegisterContact, ir92ContactUser),
	when(isRegister, ir92RetryAfter, ir92StartsAgain),
	when(and(telephony, inFirstOffer, not(emergency)), ir92Forking, ir92EarlyMedia, ir92Timer, ir92LocalNumber),
	when(and(telephony, inFirstOffer), ir92OpenCodecs, ir92EVSOffer, ir92Direction, ir92Transport, ir92PayloadFormat),
	when(and(telephony, not(isRequest)), ir92OfferAsCallee),
	when(and(telephony, setsUpCall), ir92AudioTag),
	when(and(telephony, describing), ir92RTCP, ir92PacketTime),
	when(describing, ir92MediaAddress),
	when(and(telephony, isAnswer), ir92EVSAnswer, ir92EVSParameters),
	when(and(telephony, answersFirstOffer), ir92AnswerDirection, ir92NoPreconditions),
	when(reservingByUpdate, ir92OneCodec),
	when(acceptsTimedCall, ir92TimerAnswer),
	when(and(isRequest, or(method(sip.BYE), method(sip.CANCEL))), ir92Reason),
	when(and(method(sip.OPTIONS), isRequestOrSuccess), ir92Capabilities),
	always(ir92Product, ir92NoSigComp),
).As(advisory)}

var (
	isRegister = is("in a REGISTER", func(c *message) bool { return c.Is(sip.REGISTER) })
	setsUpCall = is("in an INVITE, or a response to one, with Contact", func(c *message) bool { return c.Method == sip.INVITE && c.Status < 300 && c.Has(sip.Contact) })

	isRequestOrSuccess = is("in a request or its 2xx", func(c *message) bool { return c.IsRequest() || c.IsSuccess() })
	answersFirstOffer  = is("in the answer to the offer of a first INVITE", func(c *message) bool {
		return isAnswer.Holds(c) && c.Method == sip.INVITE && !c.Request.InDialog
	})
	reservingByUpdate = is("in the UPDATE for preconditions", func(c *message) bool {
		return c.Is(sip.UPDATE) && c.SDP.HasPreconditions() && c.Dialog != nil && !c.Dialog.Confirmed
	})
	acceptsTimedCall = is("in the 2xx to a first INVITE that supports timer and names no refresher", func(c *message) bool {
		return c.Method == sip.INVITE && c.IsSuccess() && !c.Request.InDialog && c.Request.HasToken(sip.Supported, "timer") && c.Request.RefresherParameter() == ""
	})
)

// ir92 gives a rule its id and the clause of IR.92.
func ir92(id, clause string, r *rule) *rule {
	r.ID, r.Cite = "ir92."+id, ir92Cite+" "+clause
	return r
}

var (
	ir92Forking    = ir92("supported-199", "2.2.5", lists("", sip.Supported, "199"))
	ir92EarlyMedia = ir92("early-media", "2.2.7", lists("", sip.PEarlyMedia, "supported"))
	ir92Reason     = ir92("release-cause", "2.2.4", releaseCause(""))
	ir92AudioTag   = ir92("audio-tag", "2.2.4", featureTag("", "audio"))
)

var ir92Timer = ir92("session-expires", "2.2.8", &rule{Field: "Session-Expires", Fault: "does not ask for the session timer of the profile", Check: func(c *message) outcome {
	if !c.Has(sip.SessionExpires) {
		return ok
	}
	return want(intervalOf(c.Message) == max(usualInterval, largestMinSE(c)) && c.RefresherParameter() != "uas", "1800, with no refresher or with uac", c.Get(sip.SessionExpires))
}})

var ir92TimerAnswer = ir92("session-answer", "2.2.8", &rule{Field: "Session-Expires", Fault: "does not have the caller refresh the session",
	Check: func(c *message) outcome { return wantTimerAnswer(c, "uac") }})

var ir92LocalNumber = ir92("local-number", "2.2.3.2", &rule{Field: "Request-URI", Fault: "does not write a local number as a SIP URI with user=phone", Check: func(c *message) outcome {
	uri := sip.ParseURI(c.URI)
	_, context := uri.Dialled()
	if context == "" || uri.IsFeatureCode() {
		return ok
	}
	return want(uri.IsSIP() && strings.EqualFold(uri.Params.Value("user"), "phone"), "sip:NUMBER;phone-context=...@HOME;user=phone", c.URI)
}})

var ir92Product = ir92("product", "2.6", &rule{Fault: "does not name the profile and the handset", Check: func(c *message) outcome {
	header := "Server"
	if c.IsRequest() {
		header = "User-Agent"
	}
	return wantProduct(c.Named(header)).In(header)
}})

func wantProduct(values []string) outcome {
	value := strings.Join(values, " ")
	return want(strings.Contains(value, "PRD-IR92/") && strings.Contains(value, "term-"), "PRD-IR92/VERSION term-VENDOR/MODEL-VERSION ...", value)
}

var ir92Capabilities = ir92("options-contact", "2.2.9", &rule{Field: "Contact", Fault: "does not name MMTel in its Contact", Check: func(c *message) outcome {
	return want(namesMMTel(contactOf(c).Params.Value(icsiTag)), mmtelTag, c.First(sip.Contact))
}})

var ir92NoSigComp = ir92("sigcomp", "2.2.6", &rule{Fault: "asks for signalling compression over E-UTRAN", Check: func(c *message) outcome {
	access := cmp.Or(timeline.AccessOf(c.Message), c.Reg.Access())
	if !access.IsOf("3GPP-E-UTRAN") {
		return ok
	}
	const expected = "no comp=sigcomp"
	inContact := strings.EqualFold(contactOf(c).URI.Params.Value("comp"), "sigcomp")
	inVia := c.IsRequest() && strings.EqualFold(c.TopVia().Params.Value("comp"), "sigcomp")
	return first(want(!inVia, expected, c.First(sip.Via)).In("Via"), want(!inContact, expected, c.First(sip.Contact)).In("Contact"))
}})

var ir92OfferAsCallee = ir92("offer-as-callee", "2.2.4", &rule{Field: "body", Fault: "does not offer audio to an INVITE without SDP", Check: func(c *message) outcome {
	if !answersInviteWithoutOffer(c) {
		return ok
	}
	if c.Status == 488 || c.Status == 606 {
		return bad("the call accepted", c.Label()).In("Status-Line").Saying("refuses an INVITE for its lack of SDP")
	}
	mayOffer := func(r *timeline.Event) bool { return r.IsReliable() || r.IsSuccess() }
	if i := slices.IndexFunc(c.Request.Responses, mayOffer); i < 0 || c.Request.Responses[i].Index != c.Index {
		return ok
	}
	if c.SDP != nil && c.SDP.Unread {
		return needs(needsReadableSDP)
	}
	return want(c.SDP != nil && c.SDP.Audio() != nil, "an offer with m=audio", "")
}})
