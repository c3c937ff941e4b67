package analysis

import (
	"imscheck/internal/support/secret"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// readyForStore leaves a result with no secret, and no text that ends with its timeline.
func readyForStore(x *report.Result, t *timeline.Timeline) {
	hasSecret := false
	eachQuote(x, func(text *string) {
		t.Detach(text)
		hasSecret = hasSecret || secret.Hide(*text) != *text
	})
	if hasSecret {
		secret.HideIn(x)
	}
}

// eachQuote visits the texts of a result that may quote the capture. It is several times
// quicker than reflection, and a test fails when the report gains a text that it lacks.
func eachQuote(x *report.Result, visit func(*string)) {
	each := func(texts ...*string) {
		for _, text := range texts {
			if *text != "" {
				visit(text)
			}
		}
	}
	each(&x.Case, &x.Title, &x.Run, &x.UE.Address, &x.UE.IMPI, &x.UE.IMPU, &x.UE.UserAgent)
	for i := range x.Steps {
		s := &x.Steps[i]
		each(&s.Step, &s.Message, &s.Detail)
	}
	for i := range x.Findings {
		f := &x.Findings[i]
		each(&f.Step, &f.Field, &f.Expected, &f.Actual, &f.Message, &f.Waived)
	}
	for o := range x.Outcomes() {
		each(&o.Reason, &o.Cause, &o.Summary, &o.Advice)
		if o.Origin == nil {
			continue
		}
		each(&o.Origin.Address, &o.Origin.Node, &o.Origin.Detail)
		for i := range o.Origin.Hops {
			hop := &o.Origin.Hops[i]
			each(&hop.From, &hop.To, &hop.Protocol, &hop.Message)
		}
	}
	if x.Call == nil {
		return
	}
	each(&x.Call.Codec)
	for _, audio := range [...]*report.Audio{x.Call.Uplink, x.Call.Downlink} {
		if audio != nil {
			each(&audio.From, &audio.To)
		}
	}
}
