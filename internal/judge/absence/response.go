package absence

import (
	"fmt"
	"slices"
	"strings"

	"imscheck/internal/judge/check"
	"imscheck/internal/judge/mode"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
	"imscheck/report"
)

// wrongResponse is for another final response of the UE than the script has.
func (r Run) wrongResponse(s *script.Step, response *timeline.Event) Meaning {
	asked, ground := response.Request, r.groundToRefuse(response)
	// Outside the lab a UE may refuse a call, and anything in a dialog that the capture does not show to be alive.
	mustAccept := mustAcceptNotify(response) && isInKnownDialog(asked) && ground == ""
	if !mustAccept && !r.Mode.FollowsScript() {
		return Meaning{Kind: NotReached}
	}
	skippedProvisional := response.IsSuccess() && !s.IsFinal()
	if d := r.ask(s, nil, asked.Time, response.Time); d != nil && !s.IsFinal() {
		if skippedProvisional || d.Reason == witness.Gap {
			return doubted(stakes(s, mode.UEUnseen), s, d)
		}
	}
	endsCall := asked.Method == sip.INVITE && !skippedProvisional
	if ground != "" {
		return excused(stakes(s, mode.FaultyTrigger), check.Deviation, response,
			"The UE answered the %s with %s, as it may when %s.", asked.Method, label(response), ground).endingRun(endsCall)
	}
	m := failed(check.WrongResponse, "not sent", report.Finding{Frame: response.Frame, Expected: s.Name, Actual: label(response),
		Message: fmt.Sprintf("The UE answered the %s with %s and did not send %s.", asked.Method, label(response), s.Name)})
	m.At = response.Stamp
	return m.endingRun(endsCall)
}

// mustAcceptNotify reports whether the response is no lawful one to a notification that the UE asked for. A 481 is how a
// subscriber drops a subscription (RFC 6665 4.1.3), but not that to its registration, nor one that it has only just requested.
func mustAcceptNotify(response *timeline.Event) bool {
	asked := response.Request
	switch asked.Package() {
	case timeline.Reg:
		return true
	case timeline.Conference, timeline.MessageSummary:
		if response.Status == 481 {
			return asked.Dialog == nil
		}
		return response.Status == 488 || response.Status == 606 || response.Status == 489
	}
	return false
}

// groundToRefuse returns why the UE had reason to refuse a request of the network, or "".
func (r Run) groundToRefuse(response *timeline.Event) string {
	asked := response.Request
	if asked.Lost {
		return "that request is not as it should be, which the capture does not show"
	}
	cancels := func(e *timeline.Event) bool { return e.Is(sip.CANCEL) && e.Cause == asked }
	if sentBefore(response, isBye) || sentBefore(response, cancels) {
		return "the call is being ended"
	}
	switch response.Status {
	case 481:
		if isOutsideAnyDialog(asked) || sentBefore(response, unsubscribes) {
			return "the request belongs to no dialog that it has"
		}
	case 400, 415, 489:
		if r.Findings.HasAt(asked.Frame) {
			return "the request departs from its table"
		}
	case 488, 606:
		if mayOffer(asked) && !strings.Contains(strings.ToUpper(asked.Body), "AMR") {
			return "the offer has no codec that it must support"
		}
	case 408, 500, 504:
		if slices.ContainsFunc(asked.Responses, isUnacknowledged) {
			return "the network leaves a step out"
		}
	case 580:
		if !sentBefore(response, isNetworkSDP) {
			return "the network leaves a step out"
		}
	}
	return ""
}

// sentBefore reports whether the call had such a message before the response, other than its request.
func sentBefore(response *timeline.Event, holds func(*timeline.Event) bool) bool {
	return slices.ContainsFunc(response.Request.Call.Events, func(e *timeline.Event) bool {
		return e.Index < response.Index && e != response.Request && holds(e)
	})
}

func isBye(e *timeline.Event) bool            { return e.Is(sip.BYE) }
func isNetworkSDP(e *timeline.Event) bool     { return !e.FromUE && e.SDP != nil }
func isUnacknowledged(e *timeline.Event) bool { return e.IsReliable() && e.Effect == nil }

func unsubscribes(e *timeline.Event) bool {
	seconds, has := e.Number(sip.Expires)
	return e.Is(sip.SUBSCRIBE) && has && seconds == 0 && e.Package().MediaType() != ""
}

func isOutsideAnyDialog(request *timeline.Event) bool {
	if !isInKnownDialog(request) || request.PredatesRegistration() { // a UE that restarts keeps no dialog
		return true
	}
	if d := request.Dialog; d != nil {
		if d.Ended() || d.LocalTag != request.ToTag {
			return true
		}
	}
	return request.Reg.Ended || strings.Contains(request.Get(sip.SubscriptionState), "timeout")
}

func isInKnownDialog(request *timeline.Event) bool {
	return request.Dialog != nil || isEarlyNotify(request)
}

// isEarlyNotify reports whether a NOTIFY overtook the response to its SUBSCRIBE or REFER, for which a subscriber must be ready (RFC 6665 4.1.2.4).
func isEarlyNotify(notify *timeline.Event) bool {
	subscribe := notify.Call.Events[0]
	subscribes := subscribe.Is(sip.SUBSCRIBE) || subscribe.Is(sip.REFER)
	if !notify.Is(sip.NOTIFY) || !subscribes || !subscribe.FromUE {
		return false
	}
	isPending := subscribe.FinalStatus() < 300 && notify.Time.Sub(subscribe.Time) < timeline.TransactionTimeout
	return isPending && subscribe.FromTag == notify.ToTag
}

// mayOffer reports whether a request is one whose session description the UE could find unacceptable.
func mayOffer(request *timeline.Event) bool {
	return request.Method == sip.INVITE || request.SDP != nil
}
