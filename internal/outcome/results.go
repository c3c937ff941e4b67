package outcome

import (
	"slices"

	"imscheck/report"
)

// Attach gives each result of the timeline the outcome of the procedure that its steps are about.
func (ps Procedures) Attach(results []*report.Result) {
	if len(ps.all) == 0 {
		return
	}
	owners := make([]owner, 0, 4*len(ps.all))
	for _, p := range ps.all {
		for _, frame := range p.frames {
			owners = append(owners, owner{frame, p})
		}
	}
	slices.SortStableFunc(owners, func(a, b owner) int { return a.frame - b.frame })
	subjects := make([]*procedure, len(results))
	for i, x := range results {
		steps := stepsOf(x, owners, make([]ownedStep, 0, 32))
		if len(steps) == 0 {
			continue
		}
		candidates := proceduresOf(steps, func(s ownedStep) bool { return s.step.Step != unscripted })
		if len(candidates) == 0 {
			candidates = proceduresOf(steps, func(ownedStep) bool { return true })
		}
		main := subjectOf(candidates)
		subjects[i], main.told = main, true
		x.Outcome, x.Call = &main.Outcome, main.call
		begun := proceduresOf(steps, func(s ownedStep) bool { return s.procedure != main && s.step.Frame == s.StartFrame })
		x.OtherOutcomes = slices.Grow(x.OtherOutcomes, len(begun))
		for _, p := range begun {
			x.OtherOutcomes, p.told = append(x.OtherOutcomes, p.Outcome), true
		}
	}
	// A call and its hold are two results. The warnings go to the one that has the INVITE.
	for i, p := range subjects {
		if p != nil && len(p.findings) > 0 && hasStepAt(results[i], p.StartFrame) {
			p.warn(results[i])
		}
	}
	for i, p := range subjects {
		if p != nil && !p.warned {
			p.warn(results[i])
		}
	}
}

// owner is a procedure that has a message in a frame.
type owner struct {
	frame int
	*procedure
}

// unscripted is the number of a step outside the case's table.
const unscripted = "-"

// ownedStep is a step with a procedure that its message is a part of.
type ownedStep struct {
	step *report.Step
	*procedure
}

// stepsOf appends those of a result to a list.
func stepsOf(x *report.Result, owners []owner, steps []ownedStep) []ownedStep {
	for i := range x.Steps {
		frame := x.Steps[i].Frame
		at, _ := slices.BinarySearchFunc(owners, frame, func(o owner, frame int) int { return o.frame - frame })
		for ; at < len(owners) && owners[at].frame == frame; at++ {
			steps = append(steps, ownedStep{&x.Steps[i], owners[at].procedure})
		}
	}
	return steps
}

// proceduresOf returns those of the steps that pass a test.
func proceduresOf(steps []ownedStep, test func(ownedStep) bool) []*procedure {
	const lookBack = 16 // a repeat further on does no harm
	touched := make([]*procedure, 0, 8)
	for _, s := range steps {
		if test(s) && !slices.Contains(touched[max(len(touched)-lookBack, 0):], s.procedure) {
			touched = append(touched, s.procedure)
		}
	}
	return touched
}

func hasStepAt(x *report.Result, frame int) bool {
	return slices.ContainsFunc(x.Steps, func(s report.Step) bool { return s.Frame == frame })
}

// subjectOf picks the procedure that a result is about: the call rather than the registration that
// precedes it, and of several of one kind the first that failed. If none did, a
// series of registrations or writes is about its last, and a call or message about the first.
func subjectOf(touched []*procedure) *procedure {
	best := touched[0]
	for _, p := range touched[1:] {
		isSeries := p.Procedure != report.ProcedureCall && p.Procedure != report.ProcedureSMS && p.Procedure != report.ProcedureSubscription
		switch {
		case p.weight() > best.weight():
			best = p
		case p.weight() < best.weight(), best.Trouble:
		case p.Trouble, isSeries:
			best = p
		}
	}
	return best
}

func (p *procedure) weight() int {
	switch {
	case p.accompanies:
		return 0
	case p.Procedure == report.ProcedureRegistration, p.Procedure == report.ProcedureDeregistration:
		return 1
	case p.Procedure == report.ProcedureSubscription:
		return 2
	case p.Procedure == report.ProcedureCall:
		return 4
	}
	return 3
}

// warn adds the findings about the audio to those of a result, which are in the order of events.
func (p *procedure) warn(x *report.Result) {
	for _, f := range p.findings {
		at := slices.IndexFunc(x.Findings, func(old report.Finding) bool { return old.Frame > f.Frame })
		if at < 0 {
			at = len(x.Findings)
		}
		x.Findings = slices.Insert(x.Findings, at, f)
	}
	p.warned = true
}

// AttachRest gives each procedure that no result is about to the result that began last before it.
func (ps Procedures) AttachRest(results []*report.Result) {
	if len(results) == 0 {
		return
	}
	at := 0
	for _, p := range ps.all {
		if p.told {
			continue
		}
		for at+1 < len(results) && firstFrame(results[at+1]) <= p.StartFrame {
			at++
		}
		results[at].OtherOutcomes, p.told = append(results[at].OtherOutcomes, p.Outcome), true
	}
}

func firstFrame(x *report.Result) int {
	if i := slices.IndexFunc(x.Steps, func(s report.Step) bool { return s.Frame > 0 }); i >= 0 {
		return x.Steps[i].Frame
	}
	return 0
}

// Obstacle is a procedure that failed outside every result, and so may be why a case was never attempted.
type Obstacle struct {
	Outcome *report.Outcome
	Call    *report.Call
}

// Obstacles returns the failures that no result tells of, but for registrations that a later one made good.
func (ps Procedures) Obstacles() []Obstacle {
	var all []Obstacle
	registered := false
	for _, p := range slices.Backward(ps.all) {
		isRegistration := p.Procedure == report.ProcedureRegistration
		isGranted := p.State == report.Completed && !p.Trouble
		if isRegistration && isGranted {
			registered = true
		}
		if isMadeGood := isRegistration && registered; p.Trouble && !p.told && !isMadeGood {
			all = append(all, Obstacle{&p.Outcome, p.call})
		}
	}
	slices.Reverse(all)
	return all
}
