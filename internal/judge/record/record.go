// Package record is what is written down during one attempt at a case: its
// table of steps and its findings. It makes the result of them.
package record

import (
	"slices"
	"strconv"
	"strings"

	"imscheck/internal/capture"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/script"
	"imscheck/internal/protocols/sip"
	"imscheck/internal/support/secret"
	"imscheck/internal/timeline"
	"imscheck/report"
)

// NoCase stands for the case in a result that belongs to none.
const NoCase = "audit"

// Result is the result of one attempt.
type Result struct {
	report.Result
	// Frame is that of its first message.
	Frame int
	// Bystander marks traffic that only starts like the case. It is worth reporting only if nothing else is.
	Bystander bool
	// BesideCase marks messages outside the requested cases. They are reported only of a UE under test: one that attempted a case, or the only one.
	BesideCase bool
}

// Record is ready for use as it is.
type Record struct {
	Sheet check.Sheet
	// Partial is set if the capture shows only a part of the case.
	Partial bool
	// Obstructed is set if the capture, and not the run, kept a step from being seen.
	Obstructed bool
	// UEStepUnseen is set if a step that the UE had to send was neither seen nor failed.
	UEStepUnseen bool

	rows []row
	// doubts are the network's departures. They are notes unless a step of the UE goes unseen.
	doubts []doubt
}

type row struct {
	report.Step
	index int // of its event, or NoEvent
}

// NoEvent is the index of a row that stands for no SIP message in the capture.
const NoEvent = -1

type doubt struct {
	rule *check.Rule
	at   capture.Time
	report.Finding
}

// Reset empties the record and keeps its memory.
func (r *Record) Reset() { *r = Record{rows: r.rows[:0]} }

// Append adds a row at the end of the table of steps.
func (r *Record) Append(step report.Step, index int) { r.rows = append(r.rows, row{step, index}) }

// InsertInOrder adds a row after those of earlier events.
func (r *Record) InsertInOrder(step report.Step, index int) {
	at := len(r.rows)
	for at > 0 {
		if before := r.rows[at-1].index; before != NoEvent && before <= index {
			break
		}
		at--
	}
	r.rows = slices.Insert(r.rows, at, row{step, index})
}

// InsertBefore adds a row before the first one of another step, or else at the end.
func (r *Record) InsertBefore(number string, step report.Step) {
	at := slices.IndexFunc(r.rows, func(r row) bool { return r.Step.Step == number })
	if at < 0 {
		at = len(r.rows)
	}
	r.rows = slices.Insert(r.rows, at, row{step, NoEvent})
}

// Worsen lowers the verdict on the row of an event.
func (r *Record) Worsen(e *timeline.Event, verdict report.Verdict) {
	if i := slices.IndexFunc(r.rows, func(r row) bool { return r.index == e.Index }); i >= 0 {
		r.rows[i].Verdict = check.Worse(r.rows[i].Verdict, verdict)
	}
}

// FailStep fails the first row of a step.
func (r *Record) FailStep(number string) {
	if i := slices.IndexFunc(r.rows, func(r row) bool { return r.Step.Step == number }); i >= 0 {
		r.rows[i].Verdict = report.Fail
	}
}

// Obstacle records what kept a step from taking place. Unless it is decisive, it
// makes the result inconclusive only if a step of the UE goes unseen.
func (r *Record) Obstacle(rule *check.Rule, at capture.Time, f report.Finding, decisive bool) {
	f.Level = report.LevelInconclusive
	provokedByUE := rule.Cause == report.Network && r.Sheet.Has(report.LevelFail)
	if decisive && !provokedByUE {
		r.Sheet.Add(rule, at, f)
	} else {
		r.doubts = append(r.doubts, doubt{rule, at, f})
	}
}

// IsDecided reports whether some finding already keeps the result from passing.
func (r *Record) IsDecided() bool {
	return r.Sheet.Has(report.LevelFail) || r.Sheet.Has(report.LevelInconclusive)
}

// LacksReason reports whether a step of the UE went unseen and nothing says why.
func (r *Record) LacksReason() bool { return r.UEStepUnseen && !r.IsDecided() && len(r.doubts) == 0 }

// Guard turns a fault of this program into a finding, so that other results stand.
func (r *Record) Guard(work func()) {
	defer func() {
		if fault := recover(); fault != nil {
			r.Partial = true
			r.Sheet.Add(check.ToolFault, 0, check.Crash(fault))
		}
	}()
	work()
}

// Finish returns the result.
func (r *Record) Finish(c *script.Case, ue *timeline.UE) Result {
	doubtsDecide := r.UEStepUnseen && !r.IsDecided()
	for _, d := range r.doubts {
		if !doubtsDecide {
			d.Level = report.LevelNote
		}
		r.Sheet.Add(d.rule, d.at, d.Finding)
	}
	result := Result{Result: report.Result{Case: c.ID, Title: c.Title, Complete: !r.Partial, UE: Device(ue), Steps: make([]report.Step, len(r.rows))}}
	for i, row := range r.rows {
		if result.Steps[i] = row.Step; result.Frame == 0 {
			result.Frame = row.Frame
		}
	}
	r.Sheet.Requirements = c.Requirements()
	r.Sheet.Finish(&result.Result)
	for i := range result.Findings {
		citePurpose(&result.Findings[i], c)
	}
	return result
}

// citePurpose puts the test purpose of its step first in the citation of a finding about the UE.
func citePurpose(f *report.Finding, c *script.Case) {
	purpose := c.Purposes[f.Step]
	if purpose == 0 || f.Cause != report.UE {
		return
	}
	rest := strings.TrimPrefix(strings.TrimPrefix(f.Cite, c.Ground), "; ")
	f.Cite = Remarks(c.Ground+" TP"+strconv.Itoa(purpose), rest)
}

// Device returns the public description of a UE.
func Device(u *timeline.UE) report.Device {
	return report.Device{Number: u.Number, Address: u.Addr.String(), IMPI: u.IMPI, IMPU: u.IMPU, UserAgent: u.UserAgent, NotIMS: u.LacksMarksOfIMS()}
}

// Party names the sender of a step.
func Party(fromUE bool) report.Party {
	if fromUE {
		return report.UE
	}
	return report.Network
}

// longestLabel keeps a reason phrase or a path from filling the table of steps.
const longestLabel = 48

// Shorten cuts the label of a message. It also copies it, so that a row outlasts its message.
func Shorten(label string) string {
	label = secret.Hide(label) // before the cut takes its context
	return strings.Clone(strings.ToValidUTF8(label[:min(len(label), longestLabel)], ""))
}

// Label names a SIP message in a row or a sentence.
func Label(e *timeline.Event) string {
	label := e.Label()
	if isConstant := label == "200 OK" || sip.Method(label).IsKnown(); isConstant {
		return label
	}
	return Shorten(label)
}

// Remarks joins those that are not empty.
func Remarks(all ...string) string {
	text := ""
	for _, remark := range all {
		if remark != "" && text != "" {
			text += "; "
		}
		text += remark
	}
	return text
}
