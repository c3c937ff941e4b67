package reports

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"imscheck/internal/analysis/figures"
	"imscheck/internal/render"
	"imscheck/internal/support/words"
	"imscheck/report"
)

const oneWayAudio = "one-way audio"

// ending is the state of a result's outcome, but one-way audio for a call that worked
// in its signalling alone. It is empty for a result with no outcome.
func ending(x *report.Result) string {
	switch {
	case x.Outcome == nil:
		return ""
	case figures.OnlyAudioFailed(x):
		return oneWayAudio
	}
	return string(x.Outcome.State)
}

var partyNames = map[report.Party]string{report.UE: "the UE", report.Network: "the network", report.Input: "the capture", report.Tool: "ims-check itself"}

func partyName(p report.Party) string { return cmp.Or(partyNames[p], string(p)) }

var procedureNames = map[report.Procedure]string{report.ProcedureDeregistration: "de-registration", report.ProcedureSMS: "SMS", report.ProcedureXCAP: "XCAP write"}

func procedureName(p report.Procedure) string { return cmp.Or(procedureNames[p], string(p)) }

// brief is the few words that follow the state of an outcome in a list.
func brief(x *report.Result) string {
	o := x.Outcome
	switch {
	case o == nil:
		return ""
	case o.State == report.Completed, o.State == report.Open:
		return callTimes(x)
	}
	origin := ""
	if o.Origin != nil {
		origin = fmt.Sprintf("from %s in frame %d", cmp.Or(o.Origin.Node, o.Origin.Address), o.Origin.Frame)
	}
	who := joinPresent(" in ", "by "+partyName(o.By), inFrame(o.Frame))
	return joinPresent(", ", joinPresent(": ", who, render.Shorten(o.Cause, 60)), origin)
}

// callTimes gives the set-up time, duration and codec of a call, as far as it has them.
func callTimes(x *report.Result) string {
	c := x.Call
	if c == nil {
		return ""
	}
	var parts []string
	if c.Setup > 0 {
		parts = append(parts, "set-up "+period(c.Setup))
	}
	if c.Duration > 0 {
		parts = append(parts, fmt.Sprintf("lasted %.1f s", c.Duration))
	} else if c.AnswerFrame > 0 {
		parts = append(parts, "answered in "+inFrame(c.AnswerFrame))
	}
	return joinPresent(", ", append(parts, c.Codec)...)
}

// period writes seconds to about three digits.
func period(seconds float64) string {
	switch {
	case seconds < 0.9995:
		return fmt.Sprintf("%.3g ms", 1000*seconds)
	case seconds < 10:
		return fmt.Sprintf("%.2f s", seconds)
	}
	return fmt.Sprintf("%.1f s", seconds)
}

// audioCounts says how much RTP went in one direction.
func audioCounts(a *report.Audio) string {
	switch {
	case a == nil, a.Packets == 0:
		return "no packets"
	case a.Lost == 0:
		return words.Count(a.Packets, "packet") + ", none lost"
	}
	return fmt.Sprintf("%s, %d lost (%s)", words.Count(a.Packets, "packet"), a.Lost, percent(report.Ratio{Count: a.Lost, Of: a.Packets + a.Lost}))
}

// outcomeTally counts the procedures of a report by their kind and ending.
type outcomeTally struct {
	procedures figures.Procedures
	groups     []*outcomeGroup
	total      int
	// first is the result of the first procedure.
	first *report.Result
}

type outcomeGroup struct {
	kind, ending string
	trouble      bool
	count        int
	// cause is empty unless all of them have it.
	cause string
	// times are those of the first, if it is a call.
	times string
}

const originatingCall, terminatingCall = "originating call", "terminating call"

// kindOf names a procedure. A call between two UEs of the capture is one of each direction.
func kindOf(o *report.Outcome) string {
	switch {
	case o.Procedure != report.ProcedureCall, o.Initiator == "":
		return procedureName(o.Procedure)
	case o.Initiator == report.UE:
		return originatingCall
	}
	return terminatingCall
}

func (t *outcomeTally) add(x *report.Result) {
	if !t.procedures.IsNew(x) {
		return
	}
	if t.total++; t.total == 1 {
		t.first = new(*x)
	}
	own := outcomeGroup{kind: kindOf(x.Outcome), ending: ending(x), trouble: x.Outcome.Trouble, count: 1, cause: x.Outcome.Cause}
	if x.Outcome.State == report.Open && orZero(x.Call).AnswerFrame > 0 {
		own.ending = strings.Replace(own.ending, string(report.Open), "answered and still up at the end", 1)
	}
	for _, g := range t.groups {
		if g.kind == own.kind && g.ending == own.ending && g.trouble == own.trouble {
			if g.count++; g.cause != own.cause {
				g.cause = ""
			}
			return
		}
	}
	own.times = callTimes(x)
	t.groups = append(t.groups, new(own))
}

func countOf(n int, kind string) string {
	if kind == "SMS" {
		return fmt.Sprint(n, " SMS")
	}
	return words.Count(n, kind)
}

// String lists the kinds in the order of their first procedures, each with how they ended.
func (t *outcomeTally) String() string {
	var kinds, parts []string
	for _, g := range t.groups {
		if !slices.Contains(kinds, g.kind) {
			kinds = append(kinds, g.kind)
			parts = append(parts, t.describeKind(g.kind))
		}
	}
	return strings.Join(parts, "; ")
}

func (t *outcomeTally) describeKind(kind string) string {
	groups := slices.DeleteFunc(slices.Clone(t.groups), func(g *outcomeGroup) bool { return g.kind != kind })
	if len(groups) == 1 {
		return countOf(groups[0].count, kind) + " " + groups[0].how()
	}
	slices.SortStableFunc(groups, func(a, b *outcomeGroup) int { return cmp.Compare(b.count, a.count) })
	total, endings := 0, []string{}
	for _, g := range groups {
		total, endings = total+g.count, append(endings, fmt.Sprint(g.count, " ", g.how()))
	}
	return countOf(total, kind) + ": " + strings.Join(endings, ", ")
}

func (g *outcomeGroup) how() string {
	switch {
	case g.ending == oneWayAudio:
		return "with " + oneWayAudio
	case g.ending == string(report.Open):
		return "unfinished at the end"
	case g.ending == string(report.Completed) && g.count == 1 && g.cause == "":
		return g.ending + bracketed(g.times)
	case g.cause == "", g.ending == string(report.Cancelled):
		return g.ending
	}
	return g.ending + " (" + render.Shorten(g.cause, 48) + ")"
}

// troubles says what did not work, or is empty.
func (t *outcomeTally) troubles() string {
	var clauses []string
	failed := 0
	bothDirections := t.hasTroubleIn(originatingCall) && t.hasTroubleIn(terminatingCall)
	for _, g := range t.groups {
		if !g.trouble {
			continue
		}
		kind := g.kind
		if strings.HasSuffix(kind, " call") && !bothDirections {
			kind = "call"
		}
		subject := countOf(g.count, kind)
		if t.total == 1 {
			subject = "the " + procedureName(t.first.Outcome.Procedure)
		}
		failed, clauses = failed+g.count, append(clauses, subject+" "+g.predicate())
	}
	if len(clauses) > 2 {
		return fmt.Sprintf("%d of %d procedures did not work", failed, t.total)
	}
	return strings.Join(clauses, " and ")
}

func (t *outcomeTally) hasTroubleIn(kind string) bool {
	return slices.ContainsFunc(t.groups, func(g *outcomeGroup) bool { return g.trouble && g.kind == kind })
}

func (g *outcomeGroup) predicate() string {
	switch {
	case g.ending == oneWayAudio:
		return "had " + oneWayAudio
	case g.count == 1:
		return "was " + g.ending
	}
	return "were " + g.ending
}

// furtherReason returns the reason of an outcome, unless its sentence has it or it is a mere "OK".
func furtherReason(o *report.Outcome) string {
	if o.Reason == "OK" || strings.Contains(o.Summary, o.Reason) {
		return ""
	}
	return o.Reason
}
