package replay

import (
	"cmp"
	"fmt"
	"slices"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/profile"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// Requirements says what a case asks of the stored document after the activation and after the deactivation.
func Requirements(s *script.Service) (on, off string) {
	return service(*s).required(&profile.Profile{}), service(*s).requiredOff()
}

// conclude adds the row of a check on the document, and its finding if it has a rule. The message at may be nil.
func (a *activation) conclude(number string, at *decode.HTTP, rule *check.Rule, f report.Finding) {
	row := report.Step{Step: number, From: report.UE, Message: "(service on)", Verdict: report.Pass}
	when := a.timeline.End
	if at != nil {
		row.Frame, row.Time, f.Frame, when = at.Frame, at.Time.UTC(), at.Frame, at.Time
	}
	if rule != nil {
		f.Step, f.Cite = number, cmp.Or(f.Cite, a.of.Requirements())
		row.Verdict = check.VerdictOf(cmp.Or(f.Level, rule.Level, report.LevelFail))
		a.record.Sheet.Add(rule, when, f)
	}
	a.record.Partial = a.record.Partial || row.Verdict == report.Inconclusive
	if number == activated {
		a.record.InsertBefore(deactivating, row)
	} else {
		row.Message = "(service off)"
		a.record.Append(row, record.NoEvent)
	}
}

// isExcused accounts for a state that the UE may have been kept from reaching, or from being seen to reach.
func (a *activation) isExcused(number string) bool {
	cite := a.of.Cite(number)
	switch g := check.WebGap(a.timeline, a.timeline.Start, a.timeline.End); {
	case a.refusal != nil && a.refusal.Response != nil:
		response := a.refusal.Response
		a.conclude(number, response, check.Deviation, report.Finding{Cite: cite,
			Message: fmt.Sprintf("The server answered the UE's %s with %s, so the document did not change.", a.refusal.Request.Request.Method, response.Label())})
	case g != nil:
		a.record.Obstructed = true
		a.conclude(number, nil, check.GapRule(g), report.Finding{Cite: cite, Message: "The capture may have missed a write: " + check.Describe(g) + "."})
	case a.refusal != nil:
		rule, write := check.Silence, a.refusal.Request.Request
		if a.endsSoonAfter(write) {
			rule = check.CaptureEnds
		}
		a.conclude(number, write, rule, report.Finding{Cite: cite, Message: fmt.Sprintf("The capture has no response to the UE's %s.", write.Method)})
	default:
		return false
	}
	return true
}

func (a *activation) endsSoonAfter(write *decode.HTTP) bool {
	return a.timeline.End.Sub(write.Time) < timeline.TransactionTimeout
}

// mayStillBeActivating reports whether the capture ends while more writes of the user's first action could come.
func (a *activation) mayStillBeActivating() bool {
	if a.actions > 1 || a.last.whole || !a.endsSoonAfter(a.last.write) {
		return false
	}
	switchedOffAgain := a.last != a.nearest && a.nearest.active && a.last.isOff()
	return !switchedOffAgain
}

// checkActivation reports whether the service came on.
func (a *activation) checkActivation() bool {
	required := a.service.required(a.Profile)
	switch {
	case a.on != nil:
		a.concludeActivated(required)
		return true
	case a.isExcused(activated):
	case a.last == nil:
		if !a.record.IsDecided() {
			a.conclude(activated, nil, check.NotTriggered, report.Finding{Message: fmt.Sprintf("No write to <%s> was stored in the capture.", a.service.Element)})
		}
		a.record.Partial = true
	case a.nearest.inherited:
		a.conclude(activated, a.nearest.write, check.NotTriggered, report.Finding{Expected: required + ", supplied by the UE", Actual: a.nearest.stored,
			Message: "The service is on by a rule that the server had already; the UE's writes were not for it."})
	case a.nearest.on.best() == xcap.Unknown:
		a.conclude(activated, a.nearest.write, check.DocumentUnseen, report.Finding{Expected: required, Actual: a.nearest.stored, Message: check.DocumentUnseen.Fault})
	case a.mayStartAfterActivation():
		a.conclude(activated, a.last.write, check.NotTriggered, report.Finding{Expected: required, Actual: a.last.stored,
			Message: "The UE only turns the service off, and the capture starts after its registration, so it may have missed the activation."})
	case a.mayStillBeActivating():
		a.conclude(activated, a.last.write, check.CaptureEnds, report.Finding{Expected: required, Actual: a.last.stored,
			Message: "The service is not activated yet, and the capture ends while the UE may still be writing."})
	default:
		a.conclude(activated, a.nearest.write, check.NotActivated, report.Finding{Expected: required, Actual: a.nearest.stored, Message: check.NotActivated.Fault})
	}
	return false
}

// mayStartAfterActivation reports whether all that the capture has of the case may be its second half.
func (a *activation) mayStartAfterActivation() bool {
	return a.actions == 1 && a.last.isOff() && a.timeline.Registration().First == nil
}

func (a *activation) concludeActivated(required string) {
	a.concludeReached(activated, a.on, a.on.on, check.NotActivated, required)
	wanted := wantedTimer(a.Profile)
	supported, declared := a.Profile.Supports[profile.NoReplyTimer]
	switch {
	case !a.service.hasTimer(), a.timer == wanted, declared && !supported:
	case supported || a.supplied.timer():
		a.record.FailStep(activated)
		a.record.Sheet.Add(check.NotActivated, a.on.write.Time, report.Finding{Step: activated, Frame: a.on.write.Frame, Cite: a.of.Requirements(),
			Field: "NoReplyTimer", Expected: wanted, Actual: cmp.Or(a.timer, "absent"), Message: "The stored document does not have the no-reply time of the case."})
	default:
		a.record.Sheet.Skip(check.NotActivated, "supports.no_reply_timer in the profile, for NoReplyTimer")
	}
}

// concludeReached is for a state that some edition accepts.
func (a *activation) concludeReached(number string, s *state, truths byEdition, rule *check.Rule, required string) {
	for _, edition := range editions {
		if truth, judged := truths[edition]; judged && truth == xcap.No {
			a.conclude(number, s.write, rule, report.Finding{Level: report.LevelWarning, Expected: required, Actual: s.stored,
				Message: fmt.Sprintf("The stored document is not as the case asks in Rel-%d, though another edition allows it.", edition)})
			return
		}
	}
	a.conclude(number, s.write, nil, report.Finding{})
}

func (a *activation) checkDeactivation() {
	required := a.service.requiredOff()
	switch off := a.offSinceOn(a.last); {
	case off == xcap.Yes && a.last != a.on:
		a.concludeReached(deactivated, a.last, a.last.off, check.NotDeactivated, required)
	case a.endedWhenOff():
		a.concludeReached(deactivated, a.off, a.off.off, check.NotDeactivated, required)
	case a.isExcused(deactivated):
	case a.last == a.on:
		a.conclude(deactivated, nil, check.NotTriggered, report.Finding{Message: "The capture shows no write that deactivates the service, which the user must trigger."})
	case off == xcap.Unknown:
		a.conclude(deactivated, a.last.write, check.DocumentUnseen, report.Finding{Expected: required, Actual: a.last.stored, Message: check.DocumentUnseen.Fault})
	case a.isHalfOff() && a.endsSoonAfter(a.last.write):
		a.conclude(deactivated, a.last.write, check.CaptureEnds, report.Finding{Message: "The capture ends while the UE may still be writing."})
	default:
		a.conclude(deactivated, a.last.write, check.NotDeactivated, report.Finding{Expected: required, Actual: a.last.stored, Message: check.NotDeactivated.Fault})
	}
}

// endedWhenOff reports whether the writes after the deactivation belong to another run, as of the next case in a session.
func (a *activation) endedWhenOff() bool {
	if a.off == nil || a.last.action == a.off.action {
		return false
	}
	return !a.last.isOn() || a.last.write.Time.Sub(a.off.write.Time) > timeline.TransactionTimeout
}

// checkAuthentication is for a run in which the server never asked for credentials. Every case exists to test them
// too, but Rel-8 lets a UE under GIBA do without.
func (a *activation) checkAuthentication() {
	shown := slices.ContainsFunc(a.timeline.Exchanges, func(x *decode.Exchange) bool {
		r := check.Request{Exchange: x}
		authenticates := r.HasCredentials() || r.Status() == web.StatusUnauthorized
		return authenticates && isXCAP(x) // the BSF is another server
	})
	first := slices.IndexFunc(a.timeline.Exchanges, func(x *decode.Exchange) bool { return isXCAP(x) && x.Response != nil })
	if shown || first < 0 || a.timeline.Registration().Scheme == timeline.GIBA {
		return
	}
	response := a.timeline.Exchanges[first].Response
	a.record.Sheet.Add(check.Deviation, response.Time, report.Finding{Step: firstChallenge, Frame: response.Frame, Cite: a.of.Requirements(),
		Expected: "401 with a challenge", Actual: response.Label(), Message: "The server never asked for credentials, so the run does not show that the UE can authenticate."})
}

// isHalfOff reports whether a deactivation that takes two writes has had its first.
func (a *activation) isHalfOff() bool {
	if a.service.Kind != script.BarringRoaming || a.last.stored == a.on.stored {
		return false
	}
	return slices.ContainsFunc(a.service.elements(), func(name string) bool { return a.doc.Service(name).Active() == xcap.No })
}
