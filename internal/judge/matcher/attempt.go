package matcher

import (
	"cmp"
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// Attempt is one run of a script, from the message that opened it.
type Attempt struct {
	script.Progress
	record.Record
	matcher *Matcher
	context check.Context
	tables  [8]*check.Table // room for those of one message

	// own has the messages in Matched.
	own eventSet
	// answered has the requests whose final response has been dealt with, and
	// reactedTo the messages whose PRACK, ACK, report, refresh or new try has been.
	answered, reactedTo eventSet
	// unfitStimulus is the last message of the network that was not as the script needs it.
	unfitStimulus *event

	// stopped is set once the later steps cannot follow.
	stopped bool
	// inPreamble is set while steps are judged that the case only starts from.
	inPreamble bool
	// isimChanged is set once the UE must use the new content of its ISIM.
	isimChanged bool
}

type eventSet map[*event]bool

// emptied lets go of a set that grew large, since clearing costs as much as its room.
func (s eventSet) emptied() eventSet {
	if s == nil || len(s) > 64 {
		return eventSet{}
	}
	clear(s)
	return s
}

func (a *Attempt) restart(c *script.Case, opener *event) {
	a.Restart(c, opener)
	a.Reset()
	a.Sheet.Under(a.Policy, a.Timeline.UE.UserAgent)
	a.own, a.answered, a.reactedTo = a.own.emptied(), a.answered.emptied(), a.reactedTo.emptied()
	a.unfitStimulus, a.stopped, a.inPreamble, a.isimChanged = nil, false, false, false
}

// isStrict is true where a step of the script must take place.
func (a *Attempt) isStrict() bool { return a.Mode.FollowsScript() && !a.inPreamble }

// isTaken reports whether another result has the message and keeps it.
func (a *Attempt) isTaken(e *event) bool { return !a.Mode.SharesMessages() && a.matcher.Claimed(e) }

func (a *Attempt) mayChange(provisional bool) {
	a.matcher.Provisional = a.matcher.Provisional || provisional
}

// JudgePreamble judges the registration that the case starts from, as far as the capture has it.
func (a *Attempt) JudgePreamble() {
	a.checkStillRegistered()
	preamble, opener := a.Case.Preamble, a.Opener
	if preamble == nil {
		return
	}
	a.checkStartingState()
	for _, e := range slices.Backward(a.Registers) {
		isLater := opener != nil && e.Index >= opener.Index
		if isLater || !e.Opening || e.Reply != timeline.Unprompted || e.Scheme != preamble.Scheme {
			continue
		}
		a.Reopen(e)
		a.inPreamble = true
		a.Run(preamble.Steps)
		for _, matched := range a.Matched {
			a.answered[matched], a.reactedTo[matched] = true, true
		}
		a.Reopen(opener)
		a.inPreamble, a.stopped, a.Partial = false, false, false
		return
	}
}

// add records a finding about the flow, at a message or, if e is nil, after the last one.
func (a *Attempt) add(rule *check.Rule, number string, e *event, f report.Finding) {
	at := a.locate(number, e, &f)
	a.Sheet.Add(rule, at, f)
}

// addObstacle is add for what kept a step from taking place.
func (a *Attempt) addObstacle(rule *check.Rule, number string, e *event, sentence string, decisive bool) {
	f := report.Finding{Message: sentence}
	at := a.locate(number, e, &f)
	a.Obstacle(rule, at, f, decisive)
}

// locate gives a finding its step, citation and frame, and returns its time.
func (a *Attempt) locate(number string, e *event, f *report.Finding) capture.Time {
	f.Step, f.Cite = number, cmp.Or(f.Cite, a.Case.Cite(number))
	if e != nil {
		f.Frame = e.Frame
		return e.Time
	}
	var at capture.Time
	for _, m := range a.Matched[max(len(a.Matched)-4, 0):] {
		at = max(at, m.Time)
	}
	return at
}

// Finish turns the attempt into its result.
func (a *Attempt) Finish() record.Result {
	if a.LacksReason() {
		a.addObstacle(check.Overtaken, "", nil, check.Overtaken.Fault, true)
	}
	result := a.Record.Finish(a.Case, a.Timeline.UE)
	if result.Frame == 0 && a.Opener != nil {
		result.Frame = a.Opener.Frame
	}
	return result
}
