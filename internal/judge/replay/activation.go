package replay

import (
	"slices"
	"strings"
	"time"

	"imscheck/internal/decode"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/timeline"
)

// pause is the longest time between the writes that one action of the user sets off.
const pause = 2 * time.Second

// activation follows a service as it is activated and then deactivated (C.29.1).
type activation struct {
	*replay
	service service

	// on is the first state in which the service is activated. Until then nearest is the nearest that the writes came.
	on, nearest, last *state
	// actions counts those of the user that wrote to the service.
	actions int
	// refusal is the last write to the service that was not stored, unless another has made up for it.
	refusal        *effect
	refusedWhileOn bool
	// wentOff is set once the service has been off again after its activation.
	wentOff bool
	// off is the last state in which the service was off after its activation.
	off *state
	// supplied is what the UE's own writes have brought.
	supplied supplied
	// timer is NoReplyTimer at the end of the activation.
	timer string
}

// state is the document after a write to the service.
type state struct {
	write   *decode.HTTP
	action  int
	on, off byEdition
	stored  string
	// active is the switch alone, whatever the rules are.
	active bool
	// whole is set if the write brought the rules and the switch together, so that no other has to follow.
	whole bool
	// inherited is set if the service is on by what the server had, and not by what the UE wrote.
	inherited bool
}

type byEdition map[check.Edition]xcap.Truth

var editions = []check.Edition{check.Rel9, check.Rel14}

// best is the truth under the edition that is kindest.
func (truths byEdition) best() xcap.Truth { return max(truths[check.Rel9], truths[check.Rel14]) }

func (s *state) isOn() bool  { return s.on.best() == xcap.Yes }
func (s *state) isOff() bool { return s.off.best() == xcap.Yes }

// Case judges the XCAP of a UE as a run of the case. The record may have the steps of its preamble.
func Case(c *script.Case, t *timeline.Timeline, settings *check.Settings, rec *record.Record) record.Result {
	a := activation{replay: newReplay(t, settings), service: service(*c.Service)}
	a.of, a.record = c, rec
	rec.Guard(func() {
		for i, x := range t.Exchanges {
			a.take(x, a.stepOf(i, x))
		}
		a.closeChallenges()
		a.checkAuthentication()
		if a.service.Element != "" && a.checkActivation() {
			a.checkDeactivation()
		}
	})
	result := rec.Finish(c, t.UE)
	result.Bystander = a.service.Element != "" && a.last == nil && a.refusal == nil && !rec.Obstructed
	return result
}

func (a *activation) startsAction(x *decode.Exchange) bool {
	return a.last == nil || x.Request.Time.Sub(a.last.write.Time) > pause
}

func (a *activation) stepOf(i int, x *decode.Exchange) string {
	switch {
	case a.on != nil && a.startsAction(x), a.on != nil && a.last.action > a.on.action:
		return deactivating
	case !isXCAP(x):
		return firstChallenge
	case !slices.ContainsFunc(a.timeline.Exchanges[:i], isXCAP):
		return firstRequest
	case len(a.challenges) > 0 && a.challenges[0] == a.timeline.Exchanges[0]:
		return firstAnswer
	}
	return activating
}

func (a *activation) take(x *decode.Exchange, number string) {
	before, rulesBefore := a.contentNow(), a.service.allRules(a.doc)
	o := a.exchange(x, number)
	switch touches := o.touches(a.doc, a.service.elements()); {
	case touches && o.stored:
		if a.startsAction(x) {
			a.actions++
			a.supplied.startAction()
		}
		a.credit(&o, before)
		a.observe(x.Request)
		rules := a.service.allRules(a.doc)
		a.last.whole = a.service.fitsIn(&o.Target) && !a.last.isOff() && rules != "" && rules != rulesBefore
		if a.makesUpForRefusal() {
			a.refusal = nil
		}
	case touches && o.Status() != web.StatusUnauthorized:
		a.refusal, a.refusedWhileOn = &o, a.on != nil
	case !o.IsWrite() && a.last != nil && !a.last.isOn() && !a.last.isOff(): // a read may show what the write left unknown
		a.observe(a.last.write)
	}
}

// makesUpForRefusal reports whether the last write reached the state that was due when one was refused.
func (a *activation) makesUpForRefusal() bool {
	if a.refusedWhileOn {
		return a.last.isOff()
	}
	return a.on != nil
}

func (a *activation) stateAfter(write *decode.HTTP) *state {
	s := &state{write: write, action: a.actions, on: byEdition{}, off: byEdition{}, active: a.doc.Service(a.service.Element).Active() == xcap.Yes}
	for _, edition := range editions {
		if a.Edition == check.EveryEdition || a.Edition == edition {
			s.on[edition], s.off[edition] = a.service.isOn(a.Settings, edition, a.doc), a.service.isOff(a.Settings, edition, a.doc)
		}
	}
	if s.isOn() && a.isBeforeDeactivation(s) && !a.supplied.activates() {
		s.inherited = true
		for edition, truth := range s.on {
			s.on[edition] = min(truth, xcap.Unknown)
		}
	}
	var stored []string
	for _, name := range a.service.elements() {
		stored = append(stored, a.doc.Service(name).String())
	}
	s.stored = strings.Join(stored, " and ")
	return s
}

func (a *activation) observe(write *decode.HTTP) {
	s := a.stateAfter(write)
	a.last = s
	off := a.offSinceOn(s) == xcap.Yes
	if a.isStillActivating(s) && !s.isOn() && !off {
		a.on, a.nearest = nil, nil // the activation as a whole must leave it on
	}
	if a.on != nil && off && a.on.stored != s.stored {
		a.wentOff, a.off = true, s
	}
	if s.isOn() && !a.wentOff {
		a.timer = a.suppliedTimer()
	}
	switch {
	case s.isOn() && a.on == nil, s.isOn() && a.isStillActivating(s):
		a.on = s
	case a.isNearest(s):
		a.nearest = s
	}
}

// isStillActivating reports whether a state comes from the action that turned the service on.
func (a *activation) isStillActivating(s *state) bool {
	return a.on != nil && a.on.action == s.action && !a.wentOff
}

func (a *activation) isBeforeDeactivation(s *state) bool {
	return a.on == nil || a.isStillActivating(s)
}

func (a *activation) isNearest(s *state) bool {
	if a.nearest == nil || s.on.best() > a.nearest.on.best() {
		return true
	}
	return s.on.best() == a.nearest.on.best() && s.action == a.nearest.action && !s.isOff()
}

// offSinceOn reports whether the service is off by an edition that did not reject its activation.
func (a *activation) offSinceOn(s *state) xcap.Truth {
	truth := xcap.No
	for edition, off := range s.off {
		if a.on == nil || a.on.on[edition] != xcap.No {
			truth = max(truth, off)
		}
	}
	return truth
}
