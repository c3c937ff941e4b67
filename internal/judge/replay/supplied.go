package replay

import (
	"slices"

	"imscheck/internal/judge/check"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/web"
	"imscheck/internal/protocols/xcap"
	"imscheck/internal/protocols/xmltree"
)

// supplied is what the UE brought to the document. The cases ask for that, so what the server had earns it nothing.
type supplied struct {
	// ownRule is set once a write has changed a rule of the service.
	ownRule bool
	// inAction is set if the user's latest action wrote the switch or such a rule, even as it was.
	// otherRule is set if that action brought a rule in force for another service in the same element.
	inAction, otherRule bool
	// timers marks the places in which a write changed NoReplyTimer.
	timers [timerPlaces]bool
}

func (s *supplied) startAction() { s.inAction, s.otherRule = false, false }

// activates reports whether a service that is on is so by the UE's doing. It may leave a fitting rule to the server.
func (s *supplied) activates() bool {
	if s.ownRule {
		return true
	}
	return s.inAction && !s.otherRule
}

func (s *supplied) timer() bool { return slices.Contains(s.timers[:], true) }

// TS 24.604 puts NoReplyTimer in the service element, and Rel-9 of the case in the rule.
const (
	timerInService = iota
	timerInRule
	timerPlaces
)

// content is what a write may change in the element of the service.
type content struct {
	ownRules, ownIDs []string
	// otherRules has those of other services that are in force.
	otherRules []string
	timers     [timerPlaces]string
}

func (a *activation) contentNow() content {
	var c content
	s := reading{a.service, a.Settings, check.Rel14}
	for _, name := range a.service.elements() {
		e := a.doc.Service(name)
		s.anyRule(e, func(rule xcap.Node) xcap.Truth {
			if s.isOwnRule(rule) == xcap.No {
				if isLive(rule) == xcap.Yes {
					c.otherRules = append(c.otherRules, rule.String())
				}
				return xcap.No
			}
			id, _ := xmltree.Attr(rule.Element, "id")
			c.ownRules, c.ownIDs = append(c.ownRules, rule.String()), append(c.ownIDs, id)
			if timers := xmltree.Descendants(rule.Element, "NoReplyTimer"); len(timers) > 0 {
				c.timers[timerInRule] = xmltree.Text(timers[0])
			}
			return xcap.No
		})
		c.timers[timerInService] = xmltree.Text(e.Child(xcap.SS("NoReplyTimer")).Element)
	}
	return c
}

func hasNew(now, before []string) bool {
	return slices.ContainsFunc(now, func(text string) bool { return !slices.Contains(before, text) })
}

// credit records what a stored write has brought.
func (a *activation) credit(o *effect, before content) {
	now, s := a.contentNow(), &a.supplied
	s.ownRule = s.ownRule || hasNew(now.ownRules, before.ownRules)
	s.otherRule = s.otherRule || hasNew(now.otherRules, before.otherRules)
	s.inAction = s.inAction || a.writesOwnPart(o, now)
	for place, timer := range now.timers {
		if timer != "" && timer != before.timers[place] && !a.wentOff {
			s.timers[place] = true
		}
	}
}

// writesOwnPart reports whether a write is to the switch, or to a part that has a rule of the service.
func (a *activation) writesOwnPart(o *effect, now content) bool {
	const serviceDepth, ruleDepth = 2, 4 // simservs/service/ruleset/rule
	steps := o.Target.Steps
	switch {
	case a.service.Kind == script.Switch, a.service.Kind == script.Restriction, len(steps) <= serviceDepth:
		return true
	case o.Request.Request.Method != web.MethodPut:
		return false
	case len(steps) < ruleDepth:
		return steps[serviceDepth].Name.Local != "NoReplyTimer"
	}
	rule := steps[ruleDepth-1]
	return rule.Attr != "id" || slices.Contains(now.ownIDs, rule.Value)
}

// suppliedTimer returns the NoReplyTimer that the UE answers for, or "": one that it set, or else one that it left.
func (a *activation) suppliedTimer() string {
	var timers []string
	for place, timer := range a.contentNow().timers {
		counts := a.supplied.timers[place] || !a.supplied.timer()
		if counts && timer != "" {
			timers = append(timers, timer)
		}
	}
	if len(timers) == 0 {
		return ""
	}
	wanted := wantedTimer(a.Profile)
	wrong := slices.IndexFunc(timers, func(timer string) bool { return timer != wanted })
	leftAFittingOne := !a.supplied.timer() && slices.Contains(timers, wanted)
	if wrong < 0 || leftAFittingOne {
		return wanted
	}
	return timers[wrong]
}
