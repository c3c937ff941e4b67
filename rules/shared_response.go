package rules

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

// everyResponse has the rows that tie a response to its request, whoever sends it.
var everyResponse = slices.Concat(everyMessage, always(echoesVia, echoesRequest), when(not(status(100)), toTag),
	when(firstFinal, oneFinalResponse), when(fromNetwork, networkProtects))

func status(code int) check.Condition {
	return is("in a "+strconv.Itoa(code), func(c *message) bool { return c.Status == code })
}

var (
	reliable   = is("sent reliably", func(c *message) bool { return c.IsReliable() || c.Has(sip.RSeq) })
	withSDP    = is("with SDP", func(c *message) bool { return c.SDP != nil })
	offeredRel = is("to an INVITE that allows 100rel", func(c *message) bool {
		return c.Request.HasToken(sip.Supported, "100rel") || c.Request.HasToken(sip.Require, "100rel")
	})
	provisional = slices.Concat(everyResponse, always(recordRoute), ownContact, when(reliable, requires100rel, rseq), bodyIsSDP)
)

var (
	requires100rel       = lists("require.100rel", sip.Require, "100rel")
	requiresPrecondition = lists("require.precondition", sip.Require, "precondition")
	hasContact           = present("contact.present", sip.Contact)
)

func sameHop(response, request string) bool {
	if response == request {
		return true
	}
	a, b := sip.ParseHop(response), sip.ParseHop(request)
	return a.Protocol == b.Protocol && sip.SameHost(a.Host, b.Host) && a.Port == b.Port && b.Params.Within(a.Params, "rport", "received", "keep")
}

var echoesVia = &rule{ID: "response.via", Field: "Via", Fault: "does not repeat the Via of its request", Cite: "RFC 3261 8.2.6.2", Check: func(c *message) outcome {
	if c.Request.Lost {
		return needs(needsRequest)
	}
	if c.HasSameLines(sip.Via, c.Request.Message) {
		return ok
	}
	own, asked := c.List(sip.Via), c.Request.List(sip.Via)
	for i := range min(len(own), len(asked)) {
		if !sameHop(own[i], asked[i]) {
			return bad(asked[i], own[i])
		}
	}
	return want(len(own) == len(asked), c.Request.Joined(sip.Via), c.Joined(sip.Via))
}}

var echoesRequest = &rule{ID: "response.echo", Fault: "does not repeat the identifiers of its request", Cite: "RFC 3261 8.2.6.2", Check: func(c *message) outcome {
	r := c.Request
	if r.Lost {
		return needs(needsRequest)
	}
	return first(sameParty(c, sip.From, r), echoesTo(c, r),
		want(c.CallID == r.CallID, r.CallID, c.CallID).In("Call-ID"),
		want(c.CSeq == r.CSeq && c.CSeqMethod == r.CSeqMethod, r.Get(sip.CSeq), c.Get(sip.CSeq)).In("CSeq"))
}}

func echoesTo(c *message, request *timeline.Event) outcome {
	if c.HasSameLines(sip.To, request.Message) {
		return ok
	}
	to := request.Address(sip.To).URI
	return want(c.Address(sip.To).URI.Equal(to), to.Raw, c.Get(sip.To)).In("To")
}

var toTag = &rule{ID: "response.to-tag", Field: "To", Fault: "does not have the right tag in To", Cite: "RFC 3261 8.2.6.2", Check: func(c *message) outcome {
	expected := c.Request.ToTag
	if expected == "" && c.FromUE { // a proxy may fork, but a UE has one tag for all its responses
		for _, r := range c.Request.Responses {
			if r.Index < c.Index && r.Status > 100 {
				expected = cmp.Or(expected, r.ToTag)
			}
		}
	}
	if expected == "" {
		return want(c.ToTag != "", "a tag", c.Get(sip.To))
	}
	return want(strings.EqualFold(c.ToTag, expected), "the tag "+expected, c.Get(sip.To))
}}

var recordRoute = &rule{ID: "response.record-route", Field: "Record-Route", Fault: "does not copy the Record-Route of the INVITE", Check: func(c *message) outcome {
	if c.Request.Lost {
		return needs(needsRequest)
	}
	o := want(!c.Request.Has(sip.RecordRoute) || sameRoutes(c.Addresses(sip.RecordRoute), c.Request.Addresses(sip.RecordRoute)),
		c.Request.Joined(sip.RecordRoute), c.Joined(sip.RecordRoute))
	if c.Request.InDialog && !c.Has(sip.RecordRoute) { // RFC 3261 asks for it only when the dialog is made
		return o.As(labOnly)
	}
	return o
}}

var rseq = &rule{ID: "rseq.value", Field: "RSeq", Fault: "is not numbered one above the last reliable response", Cite: "RFC 3262 3", Check: func(c *message) outcome {
	n, _ := c.Number(sip.RSeq)
	var last *timeline.Event
	for _, r := range c.Request.Responses {
		if r.Index < c.Index && r.Has(sip.RSeq) && r.ToTag == c.ToTag {
			last = r
		}
	}
	if last == nil {
		return want(n > 0, "a number above 0", c.Get(sip.RSeq))
	}
	c.ReliesOn(last.Time)
	before, _ := last.Number(sip.RSeq)
	return want(n == before+1, strconv.Itoa(int(before+1)), c.Get(sip.RSeq))
}}
