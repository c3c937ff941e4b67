package check

import (
	"cmp"

	"imscheck/internal/judge/mode"
)

// Outcome is what a check found. The zero value is reserved, so that a forgotten result is no pass.
//
// Up to four fields and 32 bytes, the compiler keeps it in registers, which halves the cost of a row.
type Outcome struct {
	grade
	needs string
	// Breach is nil unless the check found one. Behind a pointer, it costs nothing in the checks that hold.
	*Breach
}

// grade is all of an outcome but its texts.
type grade struct {
	kind   outcomeKind
	weight mode.Weight
	// presumed is set if the outcome stands only when the case vouches for what needs names.
	presumed bool
}

// Breach is what a finding says of a check that does not hold.
type Breach struct {
	Expected, Actual, Field string
	// HintText is added to the sentence.
	HintText string
	// fault and cite stand in for those of the rule.
	fault, cite string
}

type outcomeKind uint8

const (
	holds outcomeKind = iota + 1
	broken
	dubious // broken, but in a way that some reading allows
	unchecked
)

// OK is the outcome of a check that holds.
var OK = Outcome{grade: grade{kind: holds}}

// Bad is the outcome of a check that does not hold.
func Bad(expected, actual string) Outcome {
	return Outcome{grade: grade{kind: broken}, Breach: &Breach{Expected: expected, Actual: cmp.Or(actual, "absent")}}
}

// Needs is the outcome of a check that cannot be made without the named input.
func Needs(what string) Outcome { return Outcome{grade: grade{kind: unchecked}, needs: what} }

// First returns the first breach or, without one, the first check that could not be made.
func First(outcomes ...Outcome) Outcome {
	result := OK
	for _, o := range outcomes {
		if o.kind == broken {
			return o
		}
		if result.kind == holds || o.kind == dubious {
			result = o
		}
	}
	return result
}

// Holds reports whether the check was made and held.
func (o Outcome) Holds() bool { return o.kind == holds }

// Broken reports whether the check found a breach that no reading allows.
func (o Outcome) Broken() bool { return o.kind == broken }

// Unchecked reports whether the check could not be made.
func (o Outcome) Unchecked() bool { return o.kind == unchecked }

// amended changes a copy of the breach, if there is one.
func (o Outcome) amended(change func(*Breach)) Outcome {
	if o.Breach != nil {
		o.Breach = new(*o.Breach)
		change(o.Breach)
	}
	return o
}

// In names the header or the part of the body at fault.
func (o Outcome) In(field string) Outcome {
	return o.amended(func(b *Breach) { b.Field = field })
}

// Hint adds a clause to the sentence of the finding.
func (o Outcome) Hint(text string) Outcome {
	return o.amended(func(b *Breach) { b.HintText = text })
}

// Saying replaces the Fault of the rule, for a breach that its sentence would misdescribe.
func (o Outcome) Saying(fault string) Outcome {
	return o.amended(func(b *Breach) { b.fault = fault })
}

// Citing replaces the citation, for a breach whose ground is not the row of the table.
func (o Outcome) Citing(cite string) Outcome {
	return o.amended(func(b *Breach) { b.cite = cite })
}

// OnlyWarn is for a breach that some reading of the text allows.
func (o Outcome) OnlyWarn() Outcome {
	if o.kind == broken {
		o.kind = dubious
	}
	return o
}

// As gives this outcome a lesser weight than its row has.
func (o Outcome) As(w mode.Weight) Outcome {
	o.weight = w
	return o
}

// Presuming is for an outcome that rests on the starting state of a case. An audit lacks that, and lists the rule as not checked.
func (o Outcome) Presuming(needs string) Outcome {
	if o.kind != unchecked {
		o.presumed, o.needs = true, needs
	}
	return o
}

// under returns what is left of the outcome in a mode.
func (o Outcome) under(m mode.Mode) Outcome {
	switch {
	case o.weight == mode.Binding && !o.presumed:
	case !m.Checks(o.weight):
		return OK
	case o.presumed && !m.Presumes():
		return Needs(o.needs)
	case m.OnlyWarns(o.weight):
		return o.OnlyWarn()
	}
	return o
}
