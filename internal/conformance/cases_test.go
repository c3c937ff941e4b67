package conformance

import (
	"slices"
	"testing"

	"imscheck/internal/synth"
	"imscheck/internal/testcases"
	"imscheck/report"
)

var phones = map[string]synth.Config{
	"udp":       {},
	"tcp ipv6":  {TCP: true, IPv6: true, Plain: true},
	"isim, gba": {ISIM: true, GBA: true},
}

func TestEveryCasePassesItsConformingRun(t *testing.T) {
	for _, c := range testcases.All() {
		for name, phone := range phones {
			t.Run(c.ID+" "+name, func(t *testing.T) {
				if phone.ISIM && slices.Contains([]string{"8.10", "8.11", "8.12", "8.13"}, c.ID) {
					phone.ISIM = false // GIBA registers the identity from the IMSI
				}
				in := inputOf(c.ID, synth.Case(c.ID, phone))
				for _, in.release = range []int{0, 9, 14} {
					for _, variant := range []input{in, in.withoutProfile(), in.audit(), in.audit().withoutProfile()} {
						r := variant.want(t, report.Pass)
						if len(findings(r)) > 0 || variant.id != "" && (len(r.Results) != 1 || !r.Results[0].Complete) {
							t.Fatalf("want one complete result and no finding, got:\n%s", text(r))
						}
					}
				}
			})
		}
	}
}

func TestNoCasePassesOnAnotherProcedure(t *testing.T) {
	other := inputOf("", synth.Case("C.5", synth.Config{Scheme: synth.GIBA}))
	for _, c := range testcases.All() {
		if other.id = c.ID; c.ID != "C.5" && c.ID != "8.10" {
			other.want(t, report.Inconclusive)
		}
	}
}
