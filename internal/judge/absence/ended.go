package absence

import (
	"cmp"
	"slices"

	"imscheck/internal/judge/check"
	"imscheck/internal/judge/mode"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
)

// endedByUE is for a step of the network that the UE's own message did away with.
func (r Run) endedByUE(s *script.Step, own *timeline.Event) Meaning {
	if !r.Mode.FollowsScript() { // its user may give up or hang up at any time
		return Meaning{Kind: NotReached}
	}
	return excused(mode.Absence{Excuse: mode.NotDue, Essential: s.Stimulus}, check.EndedByUE, own,
		"The UE sent %s before %s, so the case was not run to its end.", label(own), s).endingRun(true)
}

// ownEnding returns the message with which the UE ended the call or the registration while the network still had time, or nil.
func (r Run) ownEnding(s *script.Step, search script.Search) *timeline.Event {
	trigger := search.Trigger
	inTime := func(e *timeline.Event) bool { return e.Time.Sub(trigger.Time) < timeline.TransactionTimeout }
	switch {
	case IsRefusal(s, search):
		return provokerOf(search.Instead)
	case s.Place == script.Onward:
		if e := search.Instead; e != nil && inTime(e) {
			return e
		}
	case s.Place == script.InCall && r.CallStartOf(s) != nil:
		// Nothing says when the far end hangs up, or changes a call that stands.
		if e := cmp.Or(firstEnding(r.CallStartOf(s)), r.deregistrationAfter(trigger)); e != nil {
			if inTime(e) || s.Method != sip.UPDATE {
				return e
			}
		}
	case s.Status == 487: // the UE's CANCEL is what calls for it
		return nil
	case s.Method == sip.INVITE && len(trigger.Responses) > 0:
		ending := cmp.Or(firstEnding(trigger), r.deregistrationAfter(trigger))
		if answer := search.Instead; ending != nil && answer != nil && answer.Index < ending.Index {
			return nil // the network had left the step out by then
		}
		return ending
	case s.IsRequest():
		return r.leavingSoonAfter(trigger)
	}
	return nil
}

// gapBefore returns a gap that may hold the network's step, so that the UE did not cut the run short, or nil.
func (r Run) gapBefore(ending *timeline.Event, s *script.Step, search script.Search) *witness.Doubt {
	hasOtherFinal := IsRefusal(s, search) && s.IsFinal()
	if hasOtherFinal || !r.Mode.FollowsScript() {
		return nil
	}
	if d := r.ask(s, search.Trigger, search.Trigger.Time, ending.Time); d != nil && d.Reason == witness.Gap {
		return d
	}
	return nil
}

// leavingSoonAfter returns the de-registration that came while the network still had time to react to a message, or nil.
func (r Run) leavingSoonAfter(trigger *timeline.Event) *timeline.Event {
	if e := r.deregistrationAfter(trigger); e != nil && e.Time.Sub(trigger.Time) < timeline.TransactionTimeout {
		return e
	}
	return nil
}

// provokerOf returns the CANCEL or BYE of the UE that called for a final response (RFC 3261 9.2, 15.1.2), or nil.
func provokerOf(response *timeline.Event) *timeline.Event {
	followsFromEnding := response.Status == 487 || response.Status == 481
	if !followsFromEnding || response.Call == nil {
		return nil
	}
	if e := firstEnding(response.Call.Events[0]); e != nil && e.Index < response.Index && e != response.Request {
		return e
	}
	return nil
}

// firstEnding returns the UE's first CANCEL or BYE in the call after a message, unless the network had hung up before.
func firstEnding(since *timeline.Event) *timeline.Event {
	later := script.After(since.Call.Events, since)
	i := slices.IndexFunc(later, isEnding)
	if i < 0 || !later[i].FromUE {
		return nil
	}
	return later[i]
}

func isEnding(e *timeline.Event) bool { return e.Is(sip.CANCEL) || e.Is(sip.BYE) }

// deregistrationAfter returns the REGISTER with which the UE leaves after a message, or nil.
func (r Run) deregistrationAfter(since *timeline.Event) *timeline.Event {
	for _, e := range script.After(r.Registers, since) {
		if e.Purpose == timeline.Deregister && e.IsEmergency() == since.UsesEmergencyRegistration() {
			return e
		}
	}
	return nil
}
