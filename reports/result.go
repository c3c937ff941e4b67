package reports

import (
	"cmp"
	"fmt"
	"iter"
	"slices"
	"strings"
	"time"

	"imscheck/internal/analysis/figures"
	"imscheck/internal/judge/check"
	"imscheck/internal/judge/record"
	"imscheck/report"
)

// extent is the frames and the time that a result covers. It is zero if no message was seen.
type extent struct {
	first, last int
	start, end  time.Time
}

func (e *extent) add(frame int, at time.Time) {
	if frame == 0 {
		return
	}
	e.first, e.last = min(cmp.Or(e.first, frame), frame), max(e.last, frame)
	if at.IsZero() {
		return
	}
	if e.start.IsZero() || at.Before(e.start) {
		e.start = at
	}
	if at.After(e.end) {
		e.end = at
	}
}

func extentOf(x *report.Result) extent {
	e := extentOfSteps(x)
	if o := x.Outcome; o != nil {
		if e.first == 0 {
			e.add(o.StartFrame, o.Start)
		}
		e.add(o.Frame, o.Time)
	}
	return e
}

func extentOfSteps(x *report.Result) (e extent) {
	for i := range x.Steps {
		e.add(x.Steps[i].Frame, x.Steps[i].Time)
	}
	return e
}

// decisiveFinding returns the first finding that gives a result its verdict, or nil for a pass.
func decisiveFinding(x *report.Result) *report.Finding {
	if x.Verdict == report.Pass {
		return nil
	}
	for i := range x.Findings {
		if check.VerdictOf(x.Findings[i].Level) == x.Verdict {
			return &x.Findings[i]
		}
	}
	return nil
}

// troubled returns the first of figures.PerOutcome whose procedure did not work, or nil.
func troubled(x *report.Result) *report.Result {
	if !hasTrouble(x) {
		return nil
	}
	for part := range figures.PerOutcome(x) {
		if part.Outcome != nil && part.Outcome.Trouble {
			return part
		}
	}
	return nil
}

func hasTrouble(x *report.Result) bool {
	for o := range x.Outcomes() {
		if o.Trouble {
			return true
		}
	}
	return false
}

// noteworthy yields the outcome of a result, and those of its others that did not simply complete.
func noteworthy(x *report.Result) iter.Seq[*report.Result] {
	return func(yield func(*report.Result) bool) {
		for part := range figures.PerOutcome(x) {
			isRoutine := part != x && ending(part) == string(report.Completed)
			if !isRoutine && !yield(part) {
				return
			}
		}
	}
}

// wentWrong reports whether a result did not pass or its procedure did not work.
func wentWrong(x *report.Result) bool { return x.Verdict != report.Pass || hasTrouble(x) }

func caseTitle(x *report.Result) string {
	if x.Case == record.NoCase {
		return x.Title
	}
	return x.Case + " " + x.Title
}

func title(x *report.Result) string {
	if !x.Complete && len(x.Steps) > 0 {
		return caseTitle(x) + " (partial)"
	}
	return caseTitle(x)
}

// place says where a finding is.
func place(f *report.Finding) string {
	step := ""
	if f.Step != "" && f.Step != "-" {
		step = "step " + f.Step
	}
	return joinPresent(", ", inFrame(f.Frame), step)
}

func inFrame(frame int) string {
	if frame == 0 {
		return ""
	}
	return fmt.Sprint("frame ", frame)
}

// joinPresent joins the parts that are not empty.
func joinPresent(separator string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), separator)
}

func stepDetail(s *report.Step) string {
	t := s.Timing
	if t == nil {
		return s.Detail
	}
	text := fmt.Sprintf("deadline %g s of the %g s granted in frame %d", t.Deadline, t.Granted, t.GrantFrame)
	if s.Frame > 0 {
		text = fmt.Sprintf("after %.1f s, margin %+.1f s; %s", t.Elapsed, t.Margin, text)
	}
	return joinPresent("; ", s.Detail, text)
}

// timeOfDay is empty for a message that has no time.
func timeOfDay(t time.Time) string {
	if t.IsZero() {
		return ""
	}
	return t.UTC().Format("15:04:05.000")
}
