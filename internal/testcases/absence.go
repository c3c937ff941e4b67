package testcases

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/gopacket/gopacket/layers"

	"imscheck/internal/capture"
	"imscheck/internal/decode"
	"imscheck/internal/esp"
	"imscheck/internal/rules"
	"imscheck/internal/sip"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// absent says why the message of a step is not there, and whose doing that is.
func (a *attempt) absent(s *step, found search) {
	switch {
	case a.inPreamble, s.waived:
	case s.purpose == timeline.Refresh && s.reply == timeline.Unprompted:
		a.absentRefresh(s, found)
	case found.trigger == nil:
		a.skip(s)
	case !s.fromUE:
		a.absentFromNetwork(s, found)
	case s.status != 0 && found.instead != nil:
		a.wrongResponse(s, found.instead)
	case s.byUser:
		a.untriggered(s, found.trigger)
	case s.byScript && !a.Lab:
		a.open = a.open || found.trigger.Status == 503 && a.timeline.End.Sub(found.trigger.Time) < rules.RetryAfter(found.trigger)
		a.skip(s)
	default:
		a.owed(s, found)
	}
}

// unseenBecause accounts for a step that is missing through no proven fault of the UE.
func (a *attempt) unseenBecause(rule *rules.Rule, s *step, at *event, decisive bool, sentence string) {
	a.hinder(rule, s, at, decisive, sentence)
	a.partial, a.unseen = true, a.unseen || s.fromUE && a.Lab && s.number != unscripted
	if decisive || a.Lab && s.number != unscripted {
		a.listAbsent(s, report.Inconclusive, "not seen")
	}
}

func (s *step) String() string {
	name := s.name
	if s.status != 0 {
		name += " to the " + string(s.method)
	}
	if s.number == unscripted {
		return "the " + name
	}
	return "the " + name + " of step " + s.number
}

// hidden accounts for a step that a gap in the capture may hide.
func (a *attempt) hidden(s *step, g *decode.Gap, decisive bool) {
	a.obstructed = true
	a.unseenBecause(rules.GapRule(g), s, nil, decisive, fmt.Sprintf("The capture cannot show %s: %s.", s, rules.Describe(g)))
}

func (a *attempt) endsEarly(s *step, due capture.Time, decisive bool) {
	a.open = true
	a.unseenBecause(rules.CaptureEnds, s, nil, decisive, fmt.Sprintf("The capture ends %s before %s is due.", rules.Seconds(due.Sub(a.timeline.End)), s))
}

// lost accounts for a request that only its response shows.
func (a *attempt) lost(s *step, e *event) report.Verdict {
	a.obstructed, a.partial = true, true
	g := a.timeline.GapBetween(e.Time.Add(-timeline.TransactionTimeout), e.Time)
	decisive := e.FromUE && s.number != unscripted && a.strict() || g.Kind == decode.UnopenedESP
	sentence := fmt.Sprintf("The capture lacks the %s that frame %d answers", e.Method, e.Frame)
	if g.Kind != decode.MissedRequest {
		sentence += ": " + rules.Describe(g)
	}
	a.hinder(rules.GapRule(g), s, nil, decisive, sentence+".")
	return report.Inconclusive
}

func (a *attempt) absentFromNetwork(s *step, found search) {
	trigger, instead := found.trigger, found.instead
	due := trigger.Time.Add(timeline.TransactionTimeout)
	register := s.method == sip.REGISTER
	// With no word from the network, nothing shows that it could use the UE's answer to its challenge.
	decisive := a.Lab && s.isStimulus || register && (!a.Lab || trigger.Reply == timeline.Answer)
	until := due
	if s.place == inCall || s.method == sip.INVITE {
		until = a.timeline.End
	}
	g := a.timeline.GapBetween(trigger.Time, until)
	switch {
	case s.status >= 200 && instead != nil, s.status != 0 && instead != nil && !instead.IsSuccess():
		a.refused(s, instead)
	case !a.Lab && !register:
		a.skip(s)
	case g != nil:
		a.hidden(s, g, decisive && (a.Lab || g.Kind == decode.UnopenedESP))
	case s.status != 0 && instead != nil:
		a.unseenBecause(rules.Deviation, s, instead, decisive, fmt.Sprintf("The network sent %s without %s.", label(instead), s))
	case a.timeline.End < due:
		a.endsEarly(s, due, decisive && a.Lab)
	default:
		a.open = a.open || s.place == inCall && !a.opener.Call.IsOver()
		a.unseenBecause(rules.Silence, s, nil, decisive, fmt.Sprintf("The network never sent %s after the %s in frame %d.", s, label(trigger), trigger.Frame))
		a.stopped = register
	}
}

// refused is for another final response of the network than the script has.
func (a *attempt) refused(s *step, response *event) {
	asked := response.Request
	if !a.Lab && response.IsSuccess() { // it only left a step out
		delete(a.settled, asked)
		a.skip(s)
		return
	}
	if a.settled[asked] = true; !a.has(response) {
		a.match(ss(unscripted, message{}), response)
	}
	rule, sentence := rules.Deviation, fmt.Sprintf("The network answered the %s with %s", asked.Method, label(response))
	if a.Lab {
		sentence += fmt.Sprintf(" where step %s has %s", s.number, s.name)
	}
	if asked.Reply == timeline.Answer && (response.Status == 401 || response.Status == 403) {
		rule, sentence = rules.AuthRejected, fmt.Sprintf("The network rejected the UE's Digest response with %s", label(response))
		if !a.sheet.Has(report.LevelFail) && a.Profile.USIM == nil && a.Profile.SIPPassword == "" {
			sentence += "; with the secret in the profile, ims-check can tell which side is wrong"
		}
	}
	register := asked.Method == sip.REGISTER
	a.unseenBecause(rule, s, response, register || a.Lab && s.isStimulus, sentence+".")
	a.stopped = register || a.Lab && (asked.Method == sip.INVITE || s.isStimulus)
}

// wrongResponse is for another final response of the UE than the script has.
func (a *attempt) wrongResponse(s *step, response *event) {
	asked := response.Request
	cancelled := slices.ContainsFunc(asked.Call.Events, func(e *event) bool {
		return !e.FromUE && e.Index < response.Index && e.Index > asked.Index && (e.Is(sip.CANCEL) || e.Is(sip.BYE))
	})
	// Outside the lab a UE may refuse a call, and anything in a dialog that the capture does not show to be alive.
	if !a.Lab && (asked.Method != sip.NOTIFY || !a.isSubscribed(asked)) {
		a.skip(s)
		return
	}
	g := a.timeline.GapBetween(asked.Time, response.Time)
	if response.IsSuccess() && s.status < 200 && g != nil {
		a.hidden(s, g, true)
		return
	}
	a.stopped = asked.Method == sip.INVITE && (s.status >= 200 || !response.IsSuccess())
	if cancelled || asked.Lost {
		a.unseenBecause(rules.Deviation, s, response, true, fmt.Sprintf("The network gave up the call before %s.", s))
		return
	}
	a.partial = true
	a.listAbsent(s, report.Fail, "not sent")
	a.add(rules.WrongResponse, s, response, report.Finding{Expected: s.name, Actual: label(response),
		Message: fmt.Sprintf("The UE answered the %s with %s and did not send %s.", asked.Method, label(response), s.name)})
}

func (a *attempt) isSubscribed(notify *event) bool {
	subscribe := a.last[slot{true, sip.SUBSCRIBE, false}]
	return subscribe != nil && subscribe.Call == notify.Call && !unsubscribes(a, subscribe) && notify.ToTag == subscribe.FromTag
}

func (a *attempt) untriggered(s *step, trigger *event) {
	a.open = a.open || s.place == nextRegister || !a.opener.Call.IsOver()
	if g := a.timeline.GapBetween(trigger.Time, a.timeline.End); !a.Lab {
		a.skip(s)
	} else if g != nil {
		a.hidden(s, g, true)
	} else {
		a.unseenBecause(rules.NotTriggered, s, nil, true, fmt.Sprintf("The capture does not show %s, which the user must trigger.", s))
	}
}

// owed is for a message that the UE had to send in answer to the trigger.
func (a *attempt) owed(s *step, found search) {
	trigger := found.trigger
	due := trigger.Time.Add(timeline.TransactionTimeout)
	if trigger.Status == 503 {
		due = due.Add(rules.RetryAfter(trigger))
	}
	if a.blameESP(s, trigger.Time, due) {
		return
	}
	overtaker := a.overtaker(s, found)
	switch g := a.timeline.GapBetween(trigger.Time, due); {
	case g != nil:
		a.hidden(s, g, s.number != unscripted && a.Lab || g.Kind == decode.UnopenedESP || s.method == sip.REGISTER)
	case overtaker != nil && overtaker.Time < due:
		a.unseenBecause(rules.Overtaken, s, overtaker, a.Lab && s.number != unscripted, fmt.Sprintf("The %s came before %s was due.", label(overtaker), s))
	case a.timeline.End < due:
		a.endsEarly(s, due, a.Lab && s.number != unscripted)
	case wouldRepeat(s, trigger):
		a.unseenBecause(rules.MissedMessage, s, nil, a.Lab && s.number != unscripted, fmt.Sprintf(
			"The capture lacks %s, but the network did not send frame %d again over UDP, so it probably got one.", s, trigger.Frame))
	default:
		rule := rules.Missing
		if trigger.Status == 401 {
			rule = rules.NoAnswer
		}
		// The UE's next packet may yet show, by its sequence number, that this one was missed.
		a.open, a.partial = a.open || !a.livesAfter(due, a.timeline.End), true
		a.listAbsent(s, report.Fail, "never sent")
		a.add(rule, s, nil, report.Finding{Cite: a.of.cite(s.number) + "; " + rule.Cite,
			Expected: fmt.Sprintf("%s within %s of frame %d", s.name, rules.Seconds(due.Sub(trigger.Time)), trigger.Frame),
			Actual:   "none in the " + rules.Seconds(a.timeline.End.Sub(trigger.Time).Truncate(time.Second)) + " that the capture runs on",
			Message:  fmt.Sprintf("The UE never sent %s after the %s in frame %d.", s, label(trigger), trigger.Frame)})
	}
}

// wouldRepeat reports whether the network's silence suggests that it got the
// message. In ESP and TCP, sequence numbers are the better witness.
func wouldRepeat(s *step, trigger *event) bool {
	repeatedUntilAnswered := s.status >= 200 || s.method == sip.ACK || s.method == sip.PRACK
	return repeatedUntilAnswered && trigger.Copies == 0 && trigger.ESP == nil && trigger.Transport == layers.IPProtocolUDP
}

// overtaker returns the message that freed the UE from sending the step, or nil.
func (a *attempt) overtaker(s *step, found search) *event {
	trigger := found.trigger
	switch {
	case s.place == onward:
		return found.instead
	case s.reply != timeline.Unprompted && a.timeline.End.Sub(trigger.Time) < timeline.TransactionTimeout:
		return found.instead
	case s.method == sip.PRACK && s.place == asReaction, s.place == inCall:
		invite := a.ownInvite()
		if s.place == asReaction {
			invite = trigger.Request
		}
		// Outside the lab, the final response may be all that the UE got.
		if final := invite.Final(); final != nil && (!final.IsSuccess() || !a.Lab) && (final.Time.Sub(trigger.Time) < 2*time.Second || s.place == inCall) {
			return final
		}
	case s.status != 0:
		if next := after(a.registers, trigger); len(next) > 0 && next[0].Purpose == timeline.Deregister && next[0].Time.Sub(trigger.Time) < 2*time.Second {
			return next[0]
		}
		if a.timeline.After(trigger).Ended && trigger.Notice == "" || trigger.Reg.Ended {
			return trigger // the SAs are gone, so it may never have reached the UE
		}
	}
	return nil
}

// blameESP looks for packets of the UE in the period that hold no message, and
// reports whether they show what went wrong.
func (a *attempt) blameESP(s *step, from, to capture.Time) bool {
	for _, g := range a.timeline.Gaps {
		if g.Src != a.timeline.UE.Addr || g.After.Time < from || g.After.Time > to {
			continue
		}
		if g.Kind == decode.UnansweredSYN {
			a.unansweredSYN(s, g)
			return true
		}
		if rule, f := espFault(g.Unopened, s); rule != nil {
			f.Step, f.Frame = s.number, g.After.Frame
			a.sheet.Add(rule, g.After.Time, f)
			a.partial = true
			a.listAbsent(s, report.Fail, "its ESP does not open").Frame = f.Frame
			return true
		}
	}
	return false
}

// firstPackets is how far the sequence numbers of a new SA can have come when its first packet is seen.
const firstPackets = 3

func espFault(u *esp.Unopened, s *step) (*rules.Rule, report.Finding) {
	switch {
	case u == nil:
	case u.Cause() == esp.UEWrongIK:
		return rules.RightICV, report.Finding{Cite: rules.Protection.Citation(rules.RightICV), Expected: "an ICV made with IK",
			Actual: "an ICV that verifies under no algorithm", Message: "Every ESP packet of the UE fails its integrity check, under keys that are proved right."}
	case u.Cause() == esp.UEWrongCK:
		return rules.WrongCipher, report.Finding{Expected: "encryption with CK", Actual: "packets that CK does not decrypt", Message: rules.WrongCipher.Fault}
	case u.Unannounced && u.Sequence <= firstPackets && s.reply == timeline.Answer:
		return rules.RightSPI, report.Finding{Cite: rules.Protection.Citation(rules.RightSPI), Expected: "spi-s of Security-Server",
			Actual: strconv.FormatUint(uint64(u.SPI), 10), Message: "The UE answered the challenge in ESP with an SPI that the network did not announce."}
	}
	return nil, report.Finding{}
}

// unansweredSYN holds the SYN to the SAs as if it were the message, since a wrong port or algorithm explains the silence.
func (a *attempt) unansweredSYN(s *step, g *decode.Gap) {
	a.partial = true
	if a.previous != nil {
		syn := event{SIP: &decode.SIP{Wire: *g.SYN, Message: &sip.Message{Method: "TCP SYN"}}, Index: a.previous.Index, FromUE: true,
			Reg: a.timeline.After(a.previous), Scheme: timeline.AKA, Reply: s.reply}
		c := rules.Context{Settings: a.Settings, Event: syn, Timeline: a.timeline}
		if c.Judge(&a.sheet, s.number, rules.Protection) == report.Fail {
			a.listAbsent(s, report.Fail, "only TCP SYNs")
			return
		}
	}
	a.listAbsent(s, report.Inconclusive, "only TCP SYNs")
	a.sheet.Add(rules.GapRule(g), g.After.Time, report.Finding{Step: s.number, Frame: g.After.Frame, Cite: a.of.cite(s.number),
		Message: fmt.Sprintf("The UE could not send %s: %s.", s, rules.Describe(g))})
}

func (a *attempt) absentRefresh(s *step, found search) {
	grant := a.last[slot{false, sip.REGISTER, true}]
	if grant == nil {
		grant = a.opener // a NOTIFY that shortens the period
	}
	bindings := a.timeline.After(grant).Bindings
	i := slices.IndexFunc(bindings, func(b timeline.Binding) bool { return b.Grant == grant.Stamp && !b.Spent })
	if i < 0 || a.reacted[grant] {
		a.skip(s)
		return
	}
	a.reacted[grant] = true
	until, ender := a.timeline.End, found.instead
	for _, e := range after(a.timeline.Events, grant) {
		if e.Notice != "" && (ender == nil || e.Index < ender.Index) {
			ender = e
		}
	}
	if ender != nil {
		until = ender.Time
	}
	b := bindings[i]
	switch due := b.Grant.Time.Add(b.Deadline()); {
	case until > due.Add(a.Tolerance):
		a.open = a.open || ender == nil
		a.overdue(s, b, until, a.Lab || a.livesAfter(due.Add(a.Tolerance), until))
	case ender != nil:
		a.unseenBecause(rules.Overtaken, s, ender, a.Lab, fmt.Sprintf("The %s ended the period before %s was due.", label(ender), s))
	default:
		if g := a.timeline.GapBetween(b.Grant.Time, until); g != nil {
			a.open = true
			a.hidden(s, g, a.Lab)
		} else {
			a.endsEarly(s, due.Add(a.Tolerance), a.Lab)
		}
	}
}

// livesAfter reports whether the UE sent anything in the period but a new initial REGISTER.
func (j *judge) livesAfter(from, until capture.Time) bool {
	events := j.timeline.Events
	start, _ := slices.BinarySearchFunc(events, from, func(e *event, t capture.Time) int { return cmp.Compare(e.Time, t) })
	return slices.ContainsFunc(events[start:min(start+lookAhead, len(events))], func(e *event) bool { return e.FromUE && !e.Opening && e.Time <= until })
}

// overdue is for a grant that was not refreshed by its deadline. A UE that is not known to be present may have lost coverage.
func (a *attempt) overdue(s *step, b timeline.Binding, until capture.Time, present bool) {
	due := b.Grant.Time.Add(b.Deadline() + a.Tolerance)
	if g := a.timeline.GapBetween(b.Grant.Time, due); g != nil {
		a.hidden(s, g, true)
		return
	}
	f := report.Finding{Step: s.number, Cite: a.of.cite(s.number) + "; " + rules.NoRefresh.Cite, Field: "time", Expected: "a REGISTER " + rules.Limit(b),
		Actual: "none in " + rules.Seconds(until.Sub(b.Grant.Time).Truncate(time.Second)), Message: rules.NoRefresh.Fault}
	if !present {
		f.Level, f.Cause = report.LevelInconclusive, report.Input
		f.Message = "The UE did not refresh its registration, but it sent nothing else either, so it may have been switched off or out of coverage."
	}
	a.partial = true
	a.listAbsent(s, rules.VerdictOf(cmp.Or(f.Level, report.LevelFail)), "never sent").Timing = rules.Measure(b, 0)
	a.sheet.Add(rules.NoRefresh, due, f)
}
