package check

import (
	"cmp"
	"slices"

	"imscheck/internal/timeline"
)

// Book is all that package rules gives the machinery.
type Book struct {
	// General has the tables that apply whatever the case, and Exceptions those that a case file may name.
	General, Exceptions []*Table

	// AppendDefaults adds the tables that a message is held to whatever the case.
	AppendDefaults func([]*Table, *timeline.Event) []*Table
	// ContentTable returns the one among those that gives the content of the message.
	ContentTable func(*timeline.Event) *Table

	// Protection is how every message of the UE must travel. RightSPI and RightICV are also raised for ESP that does not open.
	Protection         *Table
	RightSPI, RightICV *Rule
	// XCAPRequest and Bootstrapping are the tables for HTTP.
	XCAPRequest, Bootstrapping *Table

	// IR92 and IR92ForXCAP apply only to a UE that declares the VoLTE profile.
	IR92, IR92ForXCAP *Table

	// Unanswerable returns what keeps a UE from reacting to a message of the network as it should, or "".
	Unanswerable func(*timeline.Event) string
	// AUTNOf says whether the MAC of a 401 is right, if the profile's K is proved.
	AUTNOf func(s *Settings, t *timeline.Timeline, challenge *timeline.Event) (valid, known bool)
}

// Exception returns the table that a case file calls by this name, or nil.
func (b *Book) Exception(name string) *Table {
	if i := slices.IndexFunc(b.Exceptions, func(t *Table) bool { return t.Name == name }); i >= 0 {
		return b.Exceptions[i]
	}
	return nil
}

// Tables returns every table.
func (b *Book) Tables() []*Table { return slices.Concat(b.General, b.Exceptions) }

// Rules returns every rule once, in the order of their ids.
func (b *Book) Rules() []*Rule {
	all := slices.Concat(FlowRules(), caseFileRules, sessionTimerRules)
	for _, t := range b.Tables() {
		for _, row := range t.Rows {
			all = append(all, row.Rule)
		}
	}
	slices.SortFunc(all, func(a, b *Rule) int { return cmp.Compare(a.ID, b.ID) })
	return slices.Compact(all)
}

// Sealed carries a Book through the public API without making its fields a part of it.
type Sealed struct{ book *Book }

// Seal wraps a Book.
func Seal(b *Book) Sealed { return Sealed{b} }

// Open unwraps it.
func (s Sealed) Open() *Book { return s.book }
