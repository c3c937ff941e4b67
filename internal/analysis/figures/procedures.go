package figures

import (
	"hash/maphash"
	"iter"

	"imscheck/report"
)

// remembered is how many procedures back a second result of one is sure to be recognised.
const remembered = 1 << 16

// Procedures tells the first result of a procedure from its later ones, such as that of
// the hold within a call. The zero value is ready.
type Procedures struct {
	recent, earlier map[uint64]bool
}

type procedure struct {
	run       string
	ue, frame int
	kind      report.Procedure
}

var seed = maphash.MakeSeed()

// IsNew reports whether a result has an outcome, of a procedure that no earlier call was given.
func (p *Procedures) IsNew(x *report.Result) bool {
	if x.Outcome == nil {
		return false
	}
	// Only a hash is kept, since the texts of a result from the disk are parts of one as large as the result.
	key := maphash.Comparable(seed, procedure{x.Run, x.UE.Number, x.Outcome.StartFrame, x.Outcome.Procedure})
	if p.recent[key] || p.earlier[key] {
		return false
	}
	if p.recent == nil || len(p.recent) == remembered {
		p.recent, p.earlier = map[uint64]bool{}, p.recent
	}
	p.recent[key] = true
	return true
}

// PerOutcome yields a result and then, for each of its other outcomes, a passing result
// of the same UE and case that has that outcome and nothing else.
func PerOutcome(x *report.Result) iter.Seq[*report.Result] {
	return func(yield func(*report.Result) bool) {
		if !yield(x) {
			return
		}
		for i := range x.OtherOutcomes {
			if !yield(&report.Result{Case: x.Case, Title: x.Title, Verdict: report.Pass, Run: x.Run, UE: x.UE, Outcome: &x.OtherOutcomes[i]}) {
				return
			}
		}
	}
}
