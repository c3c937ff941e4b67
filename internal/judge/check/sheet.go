package check

import (
	"cmp"
	"slices"
	"strings"
	"unicode/utf8"

	"imscheck/internal/capture"
	"imscheck/internal/support/secret"
	"imscheck/report"
)

// Sheet collects the findings of one result.
type Sheet struct {
	// Requirements is the clause that CaseRequirements stands for. It is read only by Finish.
	Requirements string

	findings   []dated
	notChecked []report.NotChecked

	policy    Policy
	userAgent string
	waived    int // of the findings
}

type dated struct {
	report.Finding
	at capture.Time
}

const (
	longestValue = 1200 // bytes of an expected or actual value
	mostRepeats  = 64
	mostFindings = 256
)

// Clean hides secrets and cuts what is too long. It also copies the text, so that a finding does not keep its whole message in memory.
func Clean(text string) string {
	if text = secret.Hide(text); len(text) > longestValue {
		end := longestValue
		for end > 0 && !utf8.RuneStart(text[end]) {
			end--
		}
		return text[:end] + "…"
	}
	return strings.Clone(text)
}

// Add records a finding of a rule. A fault that repeats is reported once, with its other frames.
// It returns the level that the finding has after any waiver.
func (s *Sheet) Add(r *Rule, at capture.Time, f report.Finding) report.Level {
	f.Rule, f.Cite = r.ID, cmp.Or(f.Cite, r.Cite)
	f.Level, f.Cause = cmp.Or(f.Level, r.Level, report.LevelFail), cmp.Or(f.Cause, r.Cause, report.UE)
	f.Field, f.Expected, f.Actual, f.Message = cmp.Or(f.Field, r.Field), Clean(f.Expected), Clean(f.Actual), Clean(f.Message)
	f.Actual = secret.HideValue(f.Field, f.Actual)
	s.waive(r, &f)
	for i := range s.findings {
		old := &s.findings[i]
		if old.Rule != f.Rule || old.Level != f.Level || old.Waived != f.Waived || old.Field != f.Field || old.Actual != f.Actual || (old.Frame == 0) != (f.Frame == 0) {
			continue
		}
		if f.Frame != old.Frame && len(old.Also) < mostRepeats && !slices.Contains(old.Also, f.Frame) {
			old.Also = append(old.Also, f.Frame)
		}
		return f.Level
	}
	// A fault with ever new values needs no more entries, but a heavier finding must always get in.
	// Waived findings have their own room, so that they crowd out no other.
	hasRoom := len(s.findings)-s.waived < mostFindings || !s.Has(f.Level)
	if f.Waived != "" {
		if hasRoom = s.waived < mostFindings; hasRoom {
			s.waived++
		}
	}
	if hasRoom {
		s.findings = append(s.findings, dated{f, at})
	}
	return f.Level
}

// Skip records a check that could not be made.
func (s *Sheet) Skip(r *Rule, needs string) {
	if s.hasSkipped(r, needs) {
		return
	}
	if s.notChecked == nil {
		s.notChecked = make([]report.NotChecked, 0, 10)
	}
	s.notChecked = append(s.notChecked, report.NotChecked{Rule: r.ID, Needs: needs})
}

func (s *Sheet) hasSkipped(r *Rule, needs string) bool {
	return slices.Contains(s.notChecked, report.NotChecked{Rule: r.ID, Needs: needs})
}

// Has reports whether there is a finding of the level.
func (s *Sheet) Has(level report.Level) bool {
	return slices.ContainsFunc(s.findings, func(f dated) bool { return f.Level == level })
}

// HasAt reports whether there is a finding about a frame, other than a waived one.
func (s *Sheet) HasAt(frame int) bool {
	return slices.ContainsFunc(s.findings, func(f dated) bool { return f.Frame == frame && f.Waived == "" })
}

// Finish fills in the findings and the verdict of a result.
func (s *Sheet) Finish(result *report.Result) {
	slices.SortStableFunc(s.findings, func(a, b dated) int { return cmp.Compare(a.at, b.at) })
	s.dropRepeatedStatus()
	if s.waived > 0 {
		s.relieve(result.Steps)
	}
	result.Findings = make([]report.Finding, len(s.findings))
	result.Verdict = report.Pass
	for i, f := range s.findings {
		f.Cite = inCase(f.Cite, s.Requirements)
		result.Findings[i], result.Verdict = f.Finding, Worse(result.Verdict, VerdictOf(f.Level))
	}
	if result.NotChecked = s.notChecked; s.notChecked == nil {
		result.NotChecked = []report.NotChecked{}
	}
}

// dropRepeatedStatus drops a warning about the status of a response that fails as the wrong one.
func (s *Sheet) dropRepeatedStatus() {
	i := slices.IndexFunc(s.findings, func(f dated) bool { return f.Rule == WrongResponse.ID && f.Level == report.LevelFail })
	if i < 0 {
		return
	}
	wrong := s.findings[i]
	s.findings = slices.DeleteFunc(s.findings, func(f dated) bool {
		return f.Level == report.LevelWarning && f.Frame == wrong.Frame && f.Field == wrong.Field
	})
}

// VerdictOf returns what a finding of the level does to a verdict.
func VerdictOf(level report.Level) report.Verdict {
	switch level {
	case report.LevelFail:
		return report.Fail
	case report.LevelInconclusive:
		return report.Inconclusive
	}
	return report.Pass
}

// Worse returns the verdict that outranks the other.
func Worse(a, b report.Verdict) report.Verdict {
	if a == report.Fail || b == report.Pass {
		return a
	}
	return b
}
