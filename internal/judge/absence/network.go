package absence

import (
	"fmt"

	"imscheck/internal/judge/check"
	"imscheck/internal/judge/mode"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/words"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
	"imscheck/report"
)

// IsRefusal reports whether the network gave a final response that rules out its step.
func IsRefusal(s *script.Step, search script.Search) bool {
	if s.FromUE || s.IsRequest() || search.Instead == nil {
		return false
	}
	return s.IsFinal() || !search.Instead.IsSuccess()
}

func (r Run) fromNetwork(s *script.Step, search script.Search) Meaning {
	if own := r.ownEnding(s, search); own != nil {
		if d := r.gapBefore(own, s, search); d != nil {
			return doubted(mode.Absence{Excuse: mode.NetworkUnseen, Essential: s.Stimulus}, s, d)
		}
		return r.endedByUE(s, own)
	}
	if IsRefusal(s, search) {
		return r.namingRefusal(r.refused(s, search.Instead), search.Instead.Request)
	}
	if s.Method != sip.REGISTER && !r.Mode.FollowsScript() { // what SIP itself demands of the network is asked afterwards
		return Meaning{Kind: NotReached}
	}
	return r.silence(s, search)
}

// OwedByNetwork is for a message that SIP has the network send in answer to the trigger.
func (r Run) OwedByNetwork(s *script.Step, trigger *timeline.Event) Meaning {
	hasLeft := s.IsRequest() && r.leavingSoonAfter(trigger) != nil
	if hasLeft || trigger.FollowsFinalResponse() {
		return Meaning{}
	}
	m := r.silence(s, script.Search{Trigger: trigger})
	if m.Rule.Cause == report.Input { // the step is in no script, so that the capture lacks it is no news
		return Meaning{Provisional: m.Provisional}
	}
	return m
}

// silence is for a message of the network that never came.
func (r Run) silence(s *script.Step, search script.Search) Meaning {
	trigger, register := search.Trigger, s.Method == sip.REGISTER
	// With no word from the network, nothing shows that it could use the UE's answer to its challenge.
	provesAnswer := register && trigger.Reply == timeline.Answer
	a := mode.Absence{Excuse: mode.NetworkSilent, Essential: s.Stimulus || provesAnswer, OfRegistration: register}

	until := trigger.Time.Add(timeline.TransactionTimeout)
	if hasNoDeadline(s, trigger) {
		until = max(until, r.Timeline.End)
	}
	if g := ClosedPort(r.Timeline, trigger.Time, until); g != nil && s.IsRequest() {
		m := excused(a, check.PortClosed, nil, "The network could not send %s: %s.", s, DescribeClosedPort(g))
		m.At, m.Finding.Frame = g.After, g.After.Frame
		return m
	}
	d := r.ask(s, trigger, trigger.Time, until)
	if d != nil && !isAboutTime(d) {
		a.Excuse = mode.NetworkUnseen
		return doubted(a, s, d)
	}
	if r.isAnsweredOtherwise(s, search) {
		return excused(a, check.Deviation, search.Instead, "The network sent %s without %s.", label(search.Instead), s)
	}
	if d != nil {
		return doubted(a, s, d)
	}
	m := excused(a, check.Silence, nil, "The network never sent %s after the %s in frame %d%s.", s, label(trigger), trigger.Frame, r.repeats(s, trigger))
	return r.namingRefusal(m, trigger).endingRun(register).provisional(s.Place == script.InCall && r.callGoesOn(s))
}

// hasNoDeadline is true for what a person at the far end triggers.
func hasNoDeadline(s *script.Step, trigger *timeline.Event) bool {
	isRinging := s.Method == sip.INVITE && s.Status != 487 && len(trigger.Responses) > 0
	return s.Place == script.InCall || isRinging
}

// repeats is the clause with which the UE's retransmissions confirm the silence.
func (r Run) repeats(s *script.Step, trigger *timeline.Event) string {
	n := witness.Retransmissions(r.Timeline, trigger)
	if n == 0 || !trigger.FromUE || s.Place == script.InCall {
		return ""
	}
	return ", which the UE repeated " + words.Count(n, "time")
}

// refused is for another final response of the network than the script has.
func (r Run) refused(s *script.Step, response *timeline.Event) Meaning {
	asked := response.Request
	rule, sentence := check.Deviation, fmt.Sprintf("The network answered the %s with %s", asked.Method, label(response))
	if r.Mode.FollowsScript() {
		sentence += fmt.Sprintf(" where step %s has %s", s.Number, s.Name)
	}
	if rejectsCredentials(response) {
		rule, sentence = check.AuthRejected, fmt.Sprintf("The network rejected the UE's Digest response with %s", label(response))
		if !r.Findings.Has(report.LevelFail) && r.Profile.USIM == nil && r.Profile.SIPPassword == "" {
			sentence += "; with the secret in the profile, ims-check can tell which side is wrong"
		}
	}
	register := asked.Method == sip.REGISTER
	m := excused(mode.Absence{Excuse: mode.NetworkRefused, Essential: s.Stimulus, OfRegistration: register}, rule, response, "%s.", sentence)
	if register {
		return m.endingRun(true)
	}
	restDependsOnIt := asked.Method == sip.INVITE || s.Stimulus
	return m.endingRun(restDependsOnIt && r.Mode.FollowsScript())
}

func rejectsCredentials(response *timeline.Event) bool {
	refuses := response.Status == 401 || response.Status == 403
	return refuses && response.Request.Reply == timeline.Answer
}
