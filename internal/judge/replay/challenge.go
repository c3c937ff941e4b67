package replay

import (
	"fmt"
	"slices"
	"strings"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/protocols/web"
	"imscheck/internal/support/words"
	"imscheck/internal/timeline"
	"imscheck/report"
)

const openChallenges = 32

func (r *replay) keepChallenge(x *decode.Exchange) {
	r.realms[x.Request.Dst] = strings.Join(x.Response.Header.Values("WWW-Authenticate"), " ")
	r.challenges = append(r.challenges[max(len(r.challenges)-openChallenges, 0):], x)
}

// takeChallenge takes out the 401 that a request answers, if any.
func (r *replay) takeChallenge(x *decode.Exchange) *decode.Exchange {
	i := slices.IndexFunc(r.challenges, func(c *decode.Exchange) bool {
		return c.Request.Method == x.Request.Method && c.Request.Target == x.Request.Target && c.Response.Time <= x.Request.Time
	})
	if i < 0 {
		return nil
	}
	challenge := r.challenges[i]
	r.challenges = slices.Delete(r.challenges, i, i+1)
	return challenge
}

// closeChallenges accounts for the challenges that the UE did not get past.
func (r *replay) closeChallenges() {
	for _, x := range r.challenges {
		if r.gotPast(x) {
			continue
		}
		f := report.Finding{Step: activating, Frame: x.Response.Frame, Cite: r.of.Cite(firstAnswer)}
		rule := r.whyUnanswered(x, &f)
		r.record.Sheet.Add(rule, x.Response.Time, f)
	}
	r.challenges = nil
}

// follows reports whether some request after the challenge passes the test.
func (r *replay) follows(challenge *decode.Exchange, holds func(*decode.Exchange) bool) bool {
	return slices.ContainsFunc(r.timeline.Exchanges, func(later *decode.Exchange) bool {
		return later.Request.Time >= challenge.Response.Time && holds(later)
	})
}

func (r *replay) gotPast(challenge *decode.Exchange) bool {
	return r.follows(challenge, func(later *decode.Exchange) bool {
		return later.Request.Dst == challenge.Request.Dst && later.Response != nil && later.Response.Status != web.StatusUnauthorized
	})
}

func (r *replay) bootstrappingFailed(challenge *decode.Exchange) bool {
	return isXCAP(challenge) && len(r.Bootstraps) == 0 && r.follows(challenge, func(later *decode.Exchange) bool { return !isXCAP(later) })
}

// whyUnanswered completes the finding and returns its rule.
func (r *replay) whyUnanswered(x *decode.Exchange, f *report.Finding) *check.Rule {
	offered, due := x.Response.Header.Get("WWW-Authenticate"), x.Response.Time.Add(timeline.TransactionTimeout)
	stale := strings.EqualFold(sip.ParseCredentials(offered).Value("stale"), "true")
	switch g := check.WebGap(r.timeline, x.Request.Time, due); {
	case offered == "":
		f.Message = "The server's 401 has no challenge."
		return check.Deviation
	case r.bootstrappingFailed(x):
		f.Message = "The UE turned to the BSF, which gave it no B-TID to answer the challenge with."
		return check.Deviation
	case (&check.Request{Exchange: x}).HasCredentials() && !stale:
		if f.Message = "The server rejected the UE's credentials."; r.record.Sheet.Has(report.LevelFail) {
			f.Level = report.LevelNote
		}
		return check.AuthRejected
	case g != nil:
		f.Message = "The capture cannot show the UE's answer to the challenge: " + check.Describe(g) + "."
		return check.GapRule(g)
	case r.timeline.End < due:
		f.Level, f.Message, r.record.Partial = r.Mode.Unshown(), "The capture ends before the UE's answer to the challenge is due.", true
		return check.CaptureEnds
	}
	f.Frame, f.Message, f.Actual = 0, check.NoCredentials.Fault, "none"
	f.Expected = fmt.Sprintf("the request with credentials within %s of frame %d", words.Seconds(timeline.TransactionTimeout), x.Response.Frame)
	return check.NoCredentials
}
