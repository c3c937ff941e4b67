package results

import (
	"imscheck/internal/support/compact"
	"imscheck/report"
)

// This file lists the fields of an entry for the disk. What is rare is left to reflection, which takes
// several times as long. A test fails when the report gains a field that is not listed.

func codeEntry(c *compact.Coder, e *Entry) {
	compact.Number(c, &e.Section)
	compact.Number(c, &e.Frame)
	c.Bool(&e.Bystander)
	c.Bool(&e.BesideCase)
	codeResult(c, &e.Result.Result)
}

func codeResult(c *compact.Coder, x *report.Result) {
	compact.Texts(c, &x.Case, &x.Title, &x.Run, &x.UE.Address, &x.UE.IMPI, &x.UE.IMPU, &x.UE.UserAgent)
	compact.Texts(c, &x.Verdict)
	compact.Number(c, &x.UE.Number)
	c.Bool(&x.UE.NotIMS)
	c.Bool(&x.Complete)
	compact.Optional(c, &x.Outcome, codeOutcome)
	compact.Optional(c, &x.Call, compact.Reflected)
	compact.Slice(c, &x.OtherOutcomes, codeOutcome)
	compact.Slice(c, &x.Steps, codeStep)
	compact.Slice(c, &x.Findings, compact.Reflected)
	compact.Slice(c, &x.NotChecked, func(c *compact.Coder, n *report.NotChecked) { compact.Texts(c, &n.Rule, &n.Needs) })
}

func codeOutcome(c *compact.Coder, o *report.Outcome) {
	compact.Texts(c, &o.Procedure)
	compact.Texts(c, &o.State)
	compact.Texts(c, &o.By, &o.Blame, &o.Initiator)
	compact.Texts(c, &o.Reason, &o.Cause, &o.Summary, &o.Advice)
	for _, n := range [...]*int{&o.Frame, &o.Status, &o.BlameFrame, &o.StartFrame} {
		compact.Number(c, n)
	}
	c.Time(&o.Time)
	c.Time(&o.Start)
	c.Float(&o.Delay)
	c.Bool(&o.Trouble)
	compact.Optional(c, &o.Origin, compact.Reflected)
}

func codeStep(c *compact.Coder, s *report.Step) {
	compact.Texts(c, &s.Step, &s.Message, &s.Detail)
	compact.Texts(c, &s.From)
	compact.Texts(c, &s.Verdict)
	compact.Number(c, &s.Frame)
	c.Time(&s.Time)
	compact.Optional(c, &s.Timing, compact.Reflected)
}
