package matcher

import (
	"cmp"
	"fmt"
	"slices"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/expect"
	"imscheck/internal/judge/profile"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/words"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
	"imscheck/report"
)

// match takes a message for a step.
func (a *Attempt) match(s *script.Step, e *event) {
	a.judge(s, e)
	a.Advance(s, e)
	switch {
	case !a.isStrict() || e.FromUE:
	case !e.Lost:
		a.checkStimulus(s, e)
		a.checkGrant(s, e)
	case len(s.Expect) > 0:
		a.Sheet.Skip(check.Unexpected, s.String()+" in the capture")
	}
}

// judge holds a message to its tables and adds its row.
func (a *Attempt) judge(s *script.Step, e *event) {
	row := report.Step{Step: s.Number, From: record.Party(e.FromUE), Message: record.Label(e), Detail: s.Source}
	if e.Lost {
		row.Verdict, row.Detail = a.lost(s, e), record.Remarks(row.Detail, "not in the capture")
	} else {
		row.Frame, row.Time, row.Timing = e.Frame, e.Time.UTC(), a.timingOf(e)
		row.Verdict = a.contextOf(s, e).Judge(&a.Sheet, s.Number, a.tablesOf(s, e)...)
	}
	a.own[e], a.matcher.claimed[e.Index], a.Matched = true, true, append(a.Matched, e)
	if s.IsScripted() {
		a.Append(row, e.Index)
	} else {
		a.InsertInOrder(row, e.Index)
	}
}

// contextOf is valid until the next call.
func (a *Attempt) contextOf(s *script.Step, e *event) *check.Context {
	a.context = check.Context{Settings: a.Settings, Event: *e, Timeline: a.Timeline, Earlier: a.Matched, Refreshed: a.isimChanged}
	if a.Mode.Presumes() {
		a.presume(s, &a.context.Event)
	}
	return &a.context
}

// presume makes a message what the script says that it is, where the UE's fault would disguise it.
func (a *Attempt) presume(s *script.Step, e *event) {
	if scheme := cmp.Or(a.Case.Preamble, a.Case).Scheme; scheme == timeline.GIBA || slices.Contains(e.Candidates, scheme) {
		e.Scheme = scheme
	}
	switch {
	case !e.Is(sip.REGISTER) || !s.IsScripted() || s.AnyPurpose:
	case e.UnseenChallenge && s.Reply != timeline.Answer: // the capture lacks the REGISTER of this step
	case s.Reply == timeline.Reject || s.Reply == timeline.Resync:
		e.Reply, e.Opening = s.Reply, true
	case s.Reply == timeline.Answer:
		e.Reply, e.Opening = s.Reply, false
	case s.Purpose == timeline.Initial:
		e.Purpose, e.Opening = s.Purpose, true
	case s.Purpose == timeline.Refresh:
		e.Purpose, e.Opening = s.Purpose, false
	}
}

// tablesOf is valid until the next call.
func (a *Attempt) tablesOf(s *script.Step, e *event) []*check.Table {
	tables := append(a.Book.AppendDefaults(a.tables[:0], e), a.Required(e)...)
	if e.FromUE && a.Profile.Supports[profile.IR92] {
		tables = append(tables, a.Book.IR92)
	}
	if a.followsUnfitStimulus(e) {
		return tables // the exceptions of the case take the right stimulus for granted
	}
	if e.FromUE && len(s.Expect) > 0 && a.Mode.FollowsScript() {
		return slices.Concat(tables, s.Tables, []*check.Table{expect.Table(check.Unexpected.ID, a.Case.Ground, a.Case.Title, s.Expect)})
	}
	return append(tables, s.Tables...)
}

func (a *Attempt) followsUnfitStimulus(e *event) bool {
	if a.unfitStimulus == nil {
		return false
	}
	return e.Cause == a.unfitStimulus || e.Request == a.unfitStimulus
}

// timingOf measures a refresh, of a registration or a session, against its deadline, and is nil for any other message.
func (a *Attempt) timingOf(e *event) *report.Timing {
	if timing := sessionTimingOf(e); timing != nil && witness.HasTimestamps(a.Timeline) {
		return timing
	}
	if !e.Is(sip.REGISTER) || e.Purpose != timeline.Refresh || e.Reply != timeline.Unprompted {
		return nil
	}
	if b, known := e.Reg.Due(e); known && witness.HasTimestamps(a.Timeline) {
		return check.Measure(b, e.Time)
	}
	return nil
}

// checkStimulus makes the case inconclusive if a message of the network is not as the case needs it.
func (a *Attempt) checkStimulus(s *script.Step, e *event) {
	if !s.Needs.Hold(&a.Progress, e) {
		rule, format := check.Deviation, "The network's %s lacks %s, which the case needs."
		if _, readable := e.Parts(); !readable {
			rule, format = check.GapRule(&decode.Gap{Kind: decode.Unreadable}), "The body of the network's %s cannot be read, and the case needs %s."
		}
		a.addObstacle(rule, s.Number, e, fmt.Sprintf(format, record.Label(e), s.Needs), true)
		a.rejectStimulus(s, e)
	}
	for _, entry := range s.Expect {
		if o := entry.Check(a.contextOf(s, e)); o.Broken() {
			f := report.Finding{Cite: entry.Cite, Field: entry.Field(), Expected: o.Expected, Actual: o.Actual,
				Message: fmt.Sprintf("The network's %s does not have the %s that the case needs.", record.Label(e), entry.Field())}
			a.Obstacle(check.Deviation, a.locate(s.Number, e, &f), f, !entry.Warns)
			if !entry.Warns {
				a.rejectStimulus(s, e)
			}
		}
	}
}

// rejectStimulus ends the run where the later steps are owed only after the right message.
// A registration goes on, since the UE must still get through it as well as it can,
// unless the case has expectations of the response, on which its demands of the UE may rest.
func (a *Attempt) rejectStimulus(s *script.Step, e *event) {
	a.unfitStimulus = e
	goesOn := e.Method == sip.REGISTER && len(s.Expect) == 0
	setsCourse := s.Stimulus && !goesOn
	a.stopped = a.stopped || setsCourse || e.Status >= 500
}

func (a *Attempt) checkGrant(s *script.Step, e *event) {
	if s.Grant == 0 || e.Request.Lost {
		return
	}
	switch period, known := timeline.Granted(e.Message, e.Request.Message); {
	case !known:
		a.addObstacle(check.Deviation, s.Number, e, "The network's 200 gives the UE no period, so the next refresh has no deadline.", true)
	case period != s.Grant:
		a.add(check.OtherValue, s.Number, e, report.Finding{Field: "Contact", Expected: words.Seconds(s.Grant), Actual: words.Seconds(period),
			Message: "The network granted another period than the script; the deadline follows the real grant."})
	}
}
