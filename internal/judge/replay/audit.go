package replay

import (
	"fmt"
	"slices"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// Audit gives a result for each write, with the requests that led up to it. It goes under the
// case that describes it best or else under the one that is for no particular service.
func Audit(cases []*script.Case, t *timeline.Timeline, settings *check.Settings) []record.Result {
	if len(t.Exchanges) == 0 {
		return nil
	}
	var results []record.Result
	general := cases[slices.IndexFunc(cases, func(c *script.Case) bool { return c.Service.Element == "" })]
	cases = slices.DeleteFunc(slices.Clone(cases), func(c *script.Case) bool {
		forOtherScheme := c.Scheme != timeline.UnknownScheme && c.Scheme != t.Registration().Scheme
		return c == general || forOtherScheme || !t.Registration().Access().IsOf(c.Access)
	})
	r := newReplay(t, settings)
	for rest := t.Exchanges; len(rest) > 0; {
		end := slices.IndexFunc(rest, isSettledWrite) + 1
		if end == 0 || !slices.ContainsFunc(rest[end:], isSettledWrite) { // the reads after the last write go with it
			end = len(rest)
		}
		r.of, r.record = general, &record.Record{Partial: true}
		r.record.Sheet.Under(settings.Policy, t.UE.UserAgent)
		r.record.Guard(func() {
			for _, x := range rest[:end] {
				r.audit(x, cases)
			}
			r.closeChallenges()
		})
		results, rest = append(results, r.record.Finish(r.of, t.UE)), rest[end:]
	}
	return results
}

func isSettledWrite(x *decode.Exchange) bool {
	r := check.Request{Exchange: x}
	return r.IsWrite() && r.Status() != web.StatusUnauthorized
}

func (r *replay) audit(x *decode.Exchange, cases []*script.Case) {
	if !isSettledWrite(x) {
		r.exchange(x, activating)
		return
	}
	rulesBefore := make([]string, len(cases))
	for i, c := range cases {
		rulesBefore[i] = service(*c.Service).ownRules(r.Settings, r.doc)
	}
	o := r.exchange(x, activating)
	if !o.stored && x.Response != nil {
		r.record.Sheet.Add(check.Deviation, x.Response.Time, report.Finding{Level: report.LevelNote, Step: activating, Frame: x.Response.Frame,
			Cite: r.of.Ground, Message: fmt.Sprintf("The server answered the %s with %s.", x.Request.Method, x.Response.Label())})
	}
	best := unrelated
	for i, c := range cases {
		fit := r.relevance(&o, service(*c.Service), rulesBefore[i])
		// Of two cases for one service, that for the UE's own security mechanism is the nearer.
		isNearerTwin := fit > unrelated && c.Scheme != timeline.UnknownScheme && *c.Service == *r.of.Service
		if fit > best || isNearerTwin {
			best, r.of = fit, c
		}
	}
}

// relevance is how well a case describes a write.
type relevance uint8

const (
	unrelated     relevance = iota
	keepsRule               // the element has a rule of the service, which stays as it was
	addsSwitchOff           // the element is new, and off
	removesRule
	changesRule
	setsSwitch
)

func (r *replay) relevance(o *effect, s service, rulesBefore string) relevance {
	refusedDocument := !o.stored && o.named() == ""
	if refusedDocument || !o.touches(r.doc, s.elements()) {
		return unrelated
	}
	if s.Kind == script.Switch || s.Kind == script.Restriction {
		if r.doc.Service(s.Element).Active() == xcap.Yes || o.before[s.Element] != "" {
			return setsSwitch
		}
		return addsSwitchOff
	}
	switch now := s.ownRules(r.Settings, r.doc); {
	case now != rulesBefore && now != "":
		return changesRule
	case now != rulesBefore:
		return removesRule
	case now != "":
		return keepsRule
	}
	return unrelated
}
