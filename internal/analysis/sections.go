package analysis

import (
	"iter"
	"slices"

	"imscheck/internal/analysis/results"
	"imscheck/internal/judge/record"
	"imscheck/internal/judge/script"
	"imscheck/internal/support/secret"
	"imscheck/internal/support/words"
	"imscheck/report"
)

// section counts the results of one requested case. An audit has one section.
type section struct {
	results, bystanders int
	// attempted is set once the case has a result that is no bystander. The bystanders are then left out.
	attempted bool
	// attemptedBy has the numbers of the UEs with such a result.
	attemptedBy map[int]bool
}

func (s *section) noteAttempt(ue int) {
	if s.attemptedBy == nil {
		s.attemptedBy = map[int]bool{}
	}
	s.attempted, s.attemptedBy[ue] = true, true
}

// addResult files a result under its requested case. Those of no case go with the first.
func (r *run) addResult(x *record.Result) {
	if x.BesideCase {
		r.results.Add(&results.Entry{Section: len(r.sections) - 1, Result: *x})
		return
	}
	n := 0
	if len(r.cases) > 0 && x.Case != record.NoCase {
		if n = slices.IndexFunc(r.cases, func(c *script.Case) bool { return c.ID == x.Case }); n < 0 {
			return
		}
		if !x.Bystander {
			r.sections[n].noteAttempt(x.UE.Number)
		}
	}
	if r.sections[n].results++; x.Bystander {
		r.sections[n].bystanders++
	}
	r.hasOrdinaryPhone = r.hasOrdinaryPhone || x.UE.NotIMS
	r.results.Add(&results.Entry{Section: n, Result: *x})
}

// concludeSections gives each section at least one result, and says what it leaves out.
func (r *run) concludeSections(in *input) {
	for n, s := range r.sections {
		var c *script.Case
		if len(r.cases) > 0 {
			c = r.cases[n]
		}
		if s.attempted && s.bystanders > 0 {
			r.note("Left out: %s that began like %s but took another course; without --case they are judged too.", words.Count(s.bystanders, "procedure"), c.ID)
		}
		if s.results == 0 {
			standIn := r.obstructed(r.notShown(c, in))
			secret.HideIn(&standIn)
			r.addResult(&record.Result{Result: standIn})
		}
	}
}

func isListed(e *results.Entry, sections []section) bool {
	if e.BesideCase {
		return slices.ContainsFunc(sections, func(s section) bool { return s.attemptedBy[e.UE.Number] })
	}
	return !e.Bystander || !sections[e.Section].attempted
}

// listedResults leaves out the bystanders of each case that was attempted, and the UEs that are not under test.
func listedResults(store *results.Store, sections []section) iter.Seq[*report.Result] {
	return func(yield func(*report.Result) bool) {
		for e := range store.All() {
			if isListed(e, sections) && !yield(&e.Result.Result) {
				return
			}
		}
	}
}
