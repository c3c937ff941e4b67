package check

import (
	"cmp"
	"fmt"
	"slices"

	"imscheck/internal/capture"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/timeline"
	"imscheck/internal/timeline/witness"
	"imscheck/report"
)

// Judge holds the message to the tables and returns the verdict on it.
func (c *Context) Judge(s *Sheet, step string, tables ...*Table) report.Verdict {
	var replaced []*Rule
	for _, t := range tables {
		replaced = append(replaced, t.Replaces...)
	}
	verdict := report.Pass
	for _, t := range tables {
		for next := 0; next < len(t.Rows); {
			c.judgeRows(s, step, t, replaced, &next, &verdict)
		}
	}
	return verdict
}

// judgeRows goes on from the next row, and returns early if a rule panics.
func (c *Context) judgeRows(s *Sheet, step string, t *Table, replaced []*Rule, next *int, verdict *report.Verdict) {
	defer func() {
		if fault := recover(); fault != nil {
			at, label, _ := c.place()
			id := t.Rows[*next-1].ID
			s.Add(ToolFault, at.Time, report.Finding{Step: step, Frame: at.Frame, Actual: id + ": " + fmt.Sprint(fault),
				Message: fmt.Sprintf("ims-check itself failed while it checked %s on the %s; please report this.", id, label)})
			*verdict = Worse(*verdict, report.Inconclusive)
		}
	}()
	for *next < len(t.Rows) {
		row := &t.Rows[*next]
		*next++
		switch c.since = c.presumedSince(t); {
		case slices.Contains(replaced, row.Rule):
		case c.Scheme == timeline.UnknownScheme && c.Candidates != nil:
			*verdict = Worse(*verdict, c.judgeUnderCandidates(s, step, t, row))
		case c.applies(row):
			*verdict = Worse(*verdict, c.judgeRow(s, step, t, row))
		}
	}
}

// presumedSince returns the start of the history that a table rests on, or 0. The exceptions of
// a step take an UPDATE to be that step's, which only the course of the call shows.
func (c *Context) presumedSince(t *Table) capture.Time {
	if t.Name == "" || c.HTTP != nil || !c.Is(sip.UPDATE) {
		return 0
	}
	return c.Call.Events[0].Time
}

func (c *Context) applies(row *Row) bool {
	if !c.inEdition(row) || !c.Mode.Checks(row.Weight) {
		return false
	}
	return row.When.Holds == nil || row.When.Holds(c)
}

// soleEdition returns the one edition that the message is held to, or EveryEdition.
func (c *Context) soleEdition() Edition {
	// Rel-9 has no case for SIP Digest, so it can excuse nothing in one.
	if c.Edition == EveryEdition && c.Mode.Presumes() && c.Scheme == timeline.Digest {
		return Rel14
	}
	return c.Edition
}

func (c *Context) inEdition(row *Row) bool {
	if row.Edition == EveryEdition {
		return true
	}
	if sole := c.soleEdition(); sole != EveryEdition {
		return row.Edition == sole
	}
	return row.Edition != Rel9 || c.Mode.WarnsOfRelease9()
}

func (c *Context) place() (capture.Stamp, string, bool) {
	if c.HTTP != nil {
		return c.HTTP.Request.Stamp, c.HTTP.Request.Method, true
	}
	return c.Stamp, c.Label(), c.FromUE
}

func (c *Context) judgeRow(s *Sheet, step string, t *Table, row *Row) report.Verdict {
	undeclared := ""
	for _, f := range row.When.Features {
		supported, declared := c.Profile.Supports[f]
		if declared && !supported {
			return report.Pass
		}
		if !declared && undeclared == "" {
			undeclared = needsFeature[f]
		}
	}
	if row.Field == "time" && !witness.HasTimestamps(c.Timeline) {
		return c.judgeUntimed(s, step, row.Rule)
	}
	if undeclared != "" && s.hasSkipped(row.Rule, undeclared) { // nothing else can come of it
		return report.Pass
	}
	outcome, only := c.run(row)
	switch {
	case outcome.kind == holds:
	case undeclared != "":
		s.Skip(row.Rule, undeclared)
	case outcome.kind == unchecked:
		if _, _, fromUE := c.place(); fromUE {
			s.Skip(row.Rule, outcome.needs)
		}
	case outcome.kind == broken, outcome.kind == dubious:
		return c.report(s, step, t, row, outcome, only)
	default:
		panic("the check gave no outcome")
	}
	return report.Pass
}

// run returns the outcome of a row, and the edition if only one of the two finds a breach.
func (c *Context) run(row *Row) (Outcome, Edition) {
	sole := c.soleEdition()
	switch c.askedEdition = false; {
	case sole != EveryEdition:
		c.edition = sole
	case row.Edition != EveryEdition:
		c.edition = row.Edition
	default:
		c.edition = Rel14
	}
	outcome := row.Check(c).under(c.Mode)
	if sole != EveryEdition {
		return outcome, EveryEdition
	}
	if row.Edition != EveryEdition || !c.askedEdition {
		return outcome, row.Edition
	}
	c.edition = Rel9
	switch old := row.Check(c).under(c.Mode); {
	case outcome.kind == broken && old.kind != broken:
		return outcome, Rel14
	case outcome.kind != broken && old.kind == broken && c.Mode.WarnsOfRelease9():
		return old, Rel9
	}
	return outcome, EveryEdition
}

func (c *Context) report(s *Sheet, step string, t *Table, row *Row, o Outcome, only Edition) report.Verdict {
	at, label, fromUE := c.place()
	f := report.Finding{Level: cmp.Or(row.Level, report.LevelFail), Cause: row.Cause, Cite: cmp.Or(o.cite, t.Citation(row.Rule)), Step: step, Frame: at.Frame,
		Field: o.Field, Expected: o.Expected, Actual: o.Actual}
	sentence := label + " " + cmp.Or(o.fault, row.Fault)
	if o.HintText != "" {
		sentence += "; " + o.HintText
	}
	soft := only != EveryEdition || o.kind == dubious || c.Mode.OnlyWarns(row.Weight)
	switch {
	case !fromUE:
		f.Level, f.Cause, sentence = report.LevelNote, report.Network, "network's "+sentence
	case f.Level != report.LevelFail:
	case soft && c.doubt() != "": // nobody is warned on a guess
		s.Skip(row.Rule, needsWholeHistory)
		return report.Pass
	case soft:
		if f.Level = report.LevelWarning; only != EveryEdition {
			sentence += fmt.Sprintf(" (only Rel-%d forbids this)", only)
		}
	default:
		if doubt := c.doubt(); doubt != "" {
			f.Level, f.Cause = report.LevelInconclusive, report.Input
			sentence += ", but that rests on history that the capture may have missed: " + doubt
		}
	}
	f.Message = "The " + sentence + "."
	return VerdictOf(s.Add(row.Rule, at.Time, f))
}

const needsWholeHistory = "a capture with no gap in what went before"

// doubt returns why the history that the check read cannot be trusted, or "".
func (c *Context) doubt() string {
	if c.since == 0 {
		return ""
	}
	if c.HTTP != nil {
		if g := WebGap(c.Timeline, c.since, c.HTTP.Request.Time); g != nil {
			return Describe(g)
		}
		return ""
	}
	if d := witness.Ask(c.Timeline, witness.Before(&c.Event, c.since)); d != nil {
		return Explain(d)
	}
	return ""
}
