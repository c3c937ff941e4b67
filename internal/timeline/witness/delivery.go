package witness

import (
	"cmp"
	"slices"

	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
)

// undelivered finds a reason that the UE had no chance, or no right, to take the trigger.
func (a *account) undelivered() *Doubt {
	if a.Sender != UE {
		return nil
	}
	if a.hasLeftAddress() {
		return &Doubt{Reason: LeftAddress, Frame: a.UE.Away.Since.Frame}
	}
	trigger := a.Trigger
	if trigger == nil || !Network.sent(trigger) {
		return nil
	}
	if moved := a.movedAfter(trigger); moved != nil {
		return &Doubt{Reason: LeftAddress, Frame: moved.Frame}
	}
	switch {
	case len(trigger.Responses) > 0: // the UE took it, however it came
		return nil
	case IsOutsideSAs(a.Timeline, trigger):
		return &Doubt{Reason: SentInClear, Frame: trigger.Frame, Method: trigger.Method}
	case isOnReplacedSA(trigger) && trigger.Method != sip.REGISTER:
		return &Doubt{Reason: SentOnOldSA, Frame: trigger.Frame, Method: trigger.Method}
	}
	return nil
}

// hasLeftAddress is false for a UE that goes on using this address, to which the other is only a second one.
func (a *account) hasLeftAddress() bool {
	away := a.UE.Away
	until := cmp.Or(away.Until, a.End+1)
	if away.Since.Frame == 0 || away.Since.Time > a.To || until <= a.From {
		return false
	}
	_, later := around(a.Timeline, away.Since.Time)
	return !slices.ContainsFunc(later, func(e *timeline.Event) bool { return e.FromUE && e.Time < until })
}

// IsOutsideSAs reports whether the network sent a message in clear although SAs stood. The UE must discard it (TS 33.203 7.1).
func IsOutsideSAs(t *timeline.Timeline, e *timeline.Event) bool {
	switch {
	case e.ESP != nil:
		return false
	case !e.IsRequest(): // it must go back the way that the request came
		return e.Request.ESP != nil
	case e.IsEmergency() && !e.UsesEmergencyRegistration():
		return false
	}
	return t.UE.SawESP && e.Reg.Current != nil && e.Reg.Live
}

// isOnReplacedSA is true once the UE has newer SAs, since it then deletes the old ones (TS 33.203 7.4.1a).
func isOnReplacedSA(e *timeline.Event) bool {
	r := e.Reg
	if e.ESP == nil || r.Old == nil || r.Current == nil || len(r.Current.Client) == 0 {
		return false
	}
	return names(r.Old.Client, e.ESP.SPI) && !names(r.Current.Client, e.ESP.SPI)
}

// movedAfter returns the REGISTER by which an emergency connection went on from a new address before the time was up, or nil.
func (a *account) movedAfter(trigger *timeline.Event) *timeline.Event {
	if !trigger.IsEmergency() || !a.UE.HadAddress(trigger.Dst.Addr()) {
		return nil
	}
	for _, e := range a.Events[trigger.Index:] {
		if e.Time > a.To {
			break
		}
		if e.FromUE && e.Is(sip.REGISTER) && e.Src.Addr() != trigger.Dst.Addr() {
			return e
		}
	}
	return nil
}
