package rules

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"imscheck/internal/protocols/sdp"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

var hasOffer = &rule{ID: "sdp.offer-missing", Field: "body", Fault: "has no SDP offer", Check: func(c *message) outcome {
	if _, readable := c.Parts(); !readable {
		return needs(needsReadableBody)
	}
	return want(c.SDP != nil, "an SDP offer", c.Get(sip.ContentType))
}}

var hasAnswer = &rule{ID: "sdp.answer-missing", Field: "body", Fault: "leaves the network's SDP offer unanswered", Cite: "RFC 3261 13.2.1", Check: func(c *message) outcome {
	if _, readable := c.Parts(); !readable || c.Offer.IsHidden() {
		return needs(needsReadableBody)
	}
	if c.IsRequest() {
		return want(c.SDP != nil || c.Cause.RepeatsAnswer(), "an SDP answer", "")
	}
	c.ReliesOn(c.Request.Time)
	answered := slices.ContainsFunc(c.Request.Responses, func(r *timeline.Event) bool {
		counts := r.IsReliable() || r.IsFinal()
		return r.SDP != nil && r.Index <= c.Index && counts
	})
	if !answered && mayCarryAnswer(c.Request) {
		return needs(needsRequest)
	}
	return want(answered, "an SDP answer, here or in a reliable provisional response", "")
}}

func withoutOrigin(s *sdp.Session) []string {
	return slices.DeleteFunc(slices.Clone(s.Lines), func(line string) bool { return strings.HasPrefix(line, "o=") })
}

var originVersion = &rule{ID: "sdp.origin", Field: "SDP", Fault: "does not keep the origin of the UE's last SDP and raise its version by one", Cite: "RFC 3264 8", Check: func(c *message) outcome {
	d := c.KnownDialog()
	if d.SDP == nil {
		return ok
	}
	now, has := c.SDP.Version()
	before, had := d.SDP.Version()
	if !has || !had {
		return ok
	}
	expected := slices.Clone(d.SDP.Origin)
	expected[2] = c.SDP.Origin[2]
	latest := before
	if d.LatestSDP.IsHidden() {
		return needs(needsReadableBody)
	}
	if d.LatestSDP != nil { // in another fork
		latest, _ = d.LatestSDP.Version()
	}
	unchanged := now == before && slices.Equal(withoutOrigin(c.SDP), withoutOrigin(d.SDP))
	raised := now > before && now <= max(before, latest)+1
	rightVersion := unchanged || raised
	if slices.Equal(expected, c.SDP.Origin) && rightVersion {
		return ok
	}
	expected[2] = strconv.FormatUint(before+1, 10)
	return bad("o="+strings.Join(expected, " "), "o="+strings.Join(c.SDP.Origin, " "))
}}

var keepsStreams = onMedia("sdp.streams-kept", "has fewer media sections than the UE's last SDP", "RFC 3264 8", func(c *message, s *sdp.Session) outcome {
	before := c.KnownDialog().SDP
	if before == nil || c.Offer != nil || len(s.Media) >= len(before.Media) {
		return ok
	}
	return bad(kinds(before), kinds(s))
})

var answerStreams = onMedia("sdp.answer-streams", "does not answer each offered stream with a format of the offer", "RFC 3264 6", func(c *message, s *sdp.Session) outcome {
	if kinds(s) != kinds(c.Offer) {
		return bad(kinds(c.Offer), kinds(s))
	}
	for i := range s.Media {
		m, offered := &s.Media[i], c.Offer.Media[i].Codecs()
		shared := slices.ContainsFunc(m.Codecs(), func(a sdp.Codec) bool {
			return a.Name != "TELEPHONE-EVENT" && slices.ContainsFunc(offered, func(b sdp.Codec) bool { return sameCodec(a, b) })
		})
		if m.IsRTP() && !shared {
			return bad("one of "+strings.Join(c.Offer.Media[i].Values("rtpmap"), ", "), strings.Join(m.Values("rtpmap"), ", "))
		}
	}
	return ok
})

// sameCodec goes by the payload type where a static one has no rtpmap.
func sameCodec(a, b sdp.Codec) bool {
	if a.Name == "" || b.Name == "" {
		return a.Format == b.Format
	}
	return a.Name == b.Name && a.Rate == b.Rate
}

// allows reports whether a direction has all that another has.
func allows(wider, narrower sdp.Direction) bool {
	return narrower == wider || narrower == sdp.Inactive || wider == sdp.SendRecv
}

// mirror is the most that an answer may allow.
func mirror(offer sdp.Direction) sdp.Direction {
	return sdp.DirectionOf(offer.Receives(), offer.Sends())
}

var answerDirection = eachStream("sdp.answer-direction", "answers with a direction that the offer does not allow", "RFC 3264 6.1", func(c *message, m *sdp.Media, i int) outcome {
	if i >= len(c.Offer.Media) {
		return ok
	}
	offered := c.Offer.Media[i].Direction
	most := mirror(offered)
	return want(allows(most, m.Direction), fmt.Sprintf("a=%s, as the offer has a=%s", most, offered), "a="+string(m.Direction))
})

// mayCarryAnswer reports whether the SDP of a PRACK may answer an offer, since the capture lacks the INVITE that would tell.
func mayCarryAnswer(request *timeline.Event) bool {
	if !request.Is(sip.PRACK) {
		return false
	}
	return request.Cause == nil || request.Cause.Request.Lost
}
